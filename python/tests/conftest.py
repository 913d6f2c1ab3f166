"""Sentences to score, and the command to compare with."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
BINARY = Path(os.environ.get("BITEXTD_BINARY", TARGET / "debug/bitextd")).resolve()
# `datasets` would otherwise report to its hub.
os.environ["HF_HUB_OFFLINE"] = "1"

SUBJECTS = [
    ("Meine Schwester", "My sister"),
    ("Der alte Lehrer", "The old teacher"),
    ("Unser Nachbar", "Our neighbour"),
    ("Die junge Ärztin", "The young doctor"),
]
DEEDS = [
    ("liest jeden Morgen die Zeitung.", "reads the newspaper every morning."),
    ("kauft heute frisches Brot.", "buys fresh bread today."),
    ("wohnt in einem kleinen Haus am See.", "lives in a small house by the lake."),
    ("trinkt am Abend ein Glas Wasser.", "drinks a glass of water in the evening."),
    ("schreibt einen langen Brief.", "writes a long letter."),
]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def good():
    """Twenty German sentences, and their translations."""
    return [[f"{subject[side]} {deed[side]}" for subject in SUBJECTS for deed in DEEDS] for side in (0, 1)]


@pytest.fixture
def mixed(good):
    """The good pairs, then misaligned, untranslated and empty ones."""
    german, english = good
    return [german * 3 + ["", "<b>Gut</b>"], english + english[7:] + english[:7] + german + ["Yes.", "Good"]]


@pytest.fixture
def command():
    def run(arguments, records=(), status=0):
        lines = "".join(json.dumps(record) + "\n" for record in records)
        done = subprocess.run(
            [BINARY, *arguments.split()], input=lines, capture_output=True, encoding="utf-8", timeout=300
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else [json.loads(line) for line in done.stdout.splitlines()]

    return run


@pytest.fixture
def shared_data():
    path = ROOT.parent / "shared/data"
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is absent")
    return path
