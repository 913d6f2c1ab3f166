"""Measures how often the rule `wrong_language` fires, on text in the wrong language and on good pairs.

Usage: language_check.py BITEXTD [SHARED]

Of the labelled sets only the even rows are read, since the rule's thresholds were chosen on the odd ones.
"""

import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from text_files import read_rows

KIND_BY_LABEL = {
    "wrong_language": "noise sets, wrong language",
    "clean": "noise sets, good",
    "V": "ParaCrawl, good",
    "F": "ParaCrawl, good",
    "L": "ParaCrawl, wrong language",
}
INTERFACE_FILES = ("android-settings", "godot-editor", "libreoffice-ui")
PAIRS_PER_PARALLEL_FILE = 100
# Nearly every pair then fails the rule on length too, which spares it the models.
RULES_ONLY = ["--set", "filter.max_length_ratio=1.0001", "--set", "learn.enabled=false"]


class Row(NamedTuple):
    kind: str
    lang: str
    src: str
    tgt: str


def rows_in(data: Path) -> Iterator[Row]:
    for path in sorted([*data.glob("filtering/noise-*"), *data.glob("filtering/paracrawl-*")]):
        for src, tgt, _, label in read_rows(path)[1::2]:
            if label in KIND_BY_LABEL:
                yield Row(KIND_BY_LABEL[label], path.name.split("-")[1], src, tgt)
    for path in sorted(data.glob("parallel/*/*.tsv.gz")):
        if not path.name.startswith("wiktionary"):
            kind = "interface strings" if path.name.startswith(INTERFACE_FILES) else "other clean text"
            pairs = read_rows(path)
            for src, tgt in pairs[7 :: max(1, len(pairs) // PAIRS_PER_PARALLEL_FILE)]:
                yield Row(kind, path.parent.name.split("-")[0], src, tgt)


def main(binary: str, shared: str = "../shared") -> None:
    rows = list(rows_in(Path(shared) / "data"))
    records = [{"src_lang": row.lang, "tgt_lang": "en", "src": row.src, "tgt": row.tgt} for row in rows]
    lines = "\n".join(map(json.dumps, records)).encode()
    output = subprocess.run([binary, "clean", *RULES_ONLY], input=lines, capture_output=True, check=True)
    reasons = [json.loads(line)["reasons"] for line in output.stdout.splitlines()]
    caught = Counter(row.kind for row, found in zip(rows, reasons, strict=True) if "wrong_language" in found)
    for kind, total in sorted(Counter(row.kind for row in rows).items()):
        print(f"| {kind} | {total:,} | {caught[kind]:,} | {caught[kind] / total:.4f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
