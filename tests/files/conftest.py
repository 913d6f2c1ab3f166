"""Runs the built command in an empty folder, as a user would."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
# `datasets` would otherwise report each load to its hub.
os.environ["HF_HUB_OFFLINE"] = "1"


class Command:
    """The `bitextd` binary. Calling it runs it to its end, and checks its exit status."""

    path = str(Path(os.environ.get("BITEXTD_BINARY", TARGET / "debug/bitextd")).resolve())

    def __call__(self, arguments, status=0, **options):
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run(
            [self.path, *arguments.split()],
            capture_output=True,
            encoding="utf-8",
            timeout=120,
            check=False,
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    def lines(self, arguments, **options):
        return [json.loads(line) for line in self(arguments, **options).stdout.splitlines()]

    def start(self, arguments, **options):
        return subprocess.Popen([self.path, *arguments.split()], **options)


@pytest.fixture
def bitextd(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command()


@pytest.fixture
def corpus(bitextd):
    """pairs.tsv: good pairs, a copy of the first, an untranslated one and a broken row."""
    Path("pairs.tsv").write_text(
        "我今天早上在图书馆看了一本书。\tI read a book in the library this morning.\n"
        "我的妹妹喜欢在公园里跑步。\tMy sister likes to run in the park.\n"
        "这家商店星期天不开门。\tThis shop is not open on Sundays.\n"
        "我今天早上在图书馆看了一本书。\tI read a book in the library this morning.\n"
        "All rights are reserved here.\tAll rights are reserved here.\n"
        "a row with one column\n",
        encoding="utf-8",
    )
    return "pairs.tsv --src-lang zh --tgt-lang en"


@pytest.fixture
def crawl():
    path = ROOT.parent / "shared/data/crawl/debian-install-zh-en.jsonl.gz"
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is absent")
    return path
