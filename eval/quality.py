#!/usr/bin/env python3
"""Measure the filter and the word links on labelled data: quality.py BITEXTD [--part PART] [ARGUMENTS...]

Settings were chosen on the odd rows of each file ("tuning"). The even rows ("aside", the default)
give the figures in the docs. Other arguments, such as --set, go to bitextd. The data is read from
$DATA, by default ../shared/data.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from text_files import read_rows

DATA = Path(os.environ.get("DATA", "../shared/data"))
FILTERING = [
    "noise-zh",
    "noise-de",
    "noise-fr",
    "nejm-zh",
    "mac-zh",
    "refresd-fr",
]
LINKING = ["tsinghua-zh", "hansards-fr"]
PARTS = {"tuning": slice(0, None, 2), "aside": slice(1, None, 2), "all": slice(None)}


class Judged(NamedTuple):
    good: bool
    label: str
    score: float
    kept: bool
    match_degree: float | None
    reasons: list[str]


def rows(path: Path, part: str) -> list[list[str]]:
    return read_rows(path)[PARTS[part]]


def run(command: list[str], lines: Iterable[str]) -> list[bytes]:
    text = "".join(f"{line}\n" for line in lines).encode()
    return subprocess.run(command, input=text, capture_output=True, check=True).stdout.splitlines()


def judge(bitextd: list[str], name: str, part: str) -> list[Judged]:
    table = rows(DATA / "filtering" / f"{name}-en.tsv", part)
    records = (
        json.dumps({"src_lang": name[-2:], "tgt_lang": "en", "src": row[0], "tgt": row[1]}) for row in table
    )
    results = map(json.loads, run([bitextd[0], "clean", "--format", "jsonl", *bitextd[1:]], records))
    return [
        Judged(row[2] == "1", row[3], r["score"], r["verdict"] == "keep", r["match_degree"], r["reasons"])
        for row, r in zip(table, results, strict=True)
    ]


def auc(pairs: list[Judged], label: str | None = None) -> float:
    good = [pair.score for pair in pairs if pair.good]
    bad = sorted(pair.score for pair in pairs if not pair.good and label in (None, pair.label))
    return sum(bisect_left(bad, score) + bisect_right(bad, score) for score in good) / (
        2 * len(good) * len(bad)
    )


def share(flags: Iterable[bool]) -> float:
    counted = list(flags)
    return sum(counted) / max(len(counted), 1)


def error_rate(bitextd: list[str], name: str, part: str) -> float:
    table = rows(DATA / "wordalign" / f"{name}-en.tsv", part)
    command = [bitextd[0], "link", "--src-lang", name[-2:], "--tgt-lang", "en", *bitextd[1:]]
    agreed = size = 0
    for row, line in zip(table, run(command, (f"{row[0]}\t{row[1]}" for row in table)), strict=True):
        found, sure = set(line.decode().split()), {link for link in row[2].split() if "-" in link}
        agreed += len(found & sure) + len(found & set(row[2].replace("p", "-").split()))
        size += len(found) + len(sure)
    return 1 - agreed / size


def print_row(name: str, cells: Iterable[float | str]) -> None:
    print("|", " | ".join([name, *(cell if isinstance(cell, str) else f"{cell:.3f}" for cell in cells)]), "|")


def report(sets: dict[str, list[Judged]]) -> None:
    print_row("", sets)
    print_row("AUC", map(auc, sets.values()))
    print_row("good kept", (share(p.kept for p in pairs if p.good) for pairs in sets.values()))
    print_row("bad dropped", (share(not p.kept for p in pairs if not p.good) for pairs in sets.values()))
    print_row(
        "good, lost to a rule", (share(p.score == 0 for p in pairs if p.good) for pairs in sets.values())
    )
    under_floor = (share("low_match_degree" in p.reasons for p in pairs if p.good) for pairs in sets.values())
    print_row("good, under the floor of Γ", under_floor)
    by_degree = ([p._replace(score=p.match_degree or 0) for p in pairs] for pairs in sets.values())
    print_row("Γ alone", map(auc, by_degree))
    degrees = ([p.match_degree for p in pairs if p.good] for pairs in sets.values())
    print_row("good, under 0.36", (share(d < 0.36 for d in some if d is not None) for some in degrees))
    for label in sorted({pair.label for pairs in sets.values() for pair in pairs if not pair.good}):
        print_row(
            label,
            (auc(pairs, label) if any(p.label == label for p in pairs) else "" for pairs in sets.values()),
        )
    balanced = [
        pair for name, pairs in sets.items() if name[:-3] in ("noise", "nejm", "mac") for pair in pairs
    ]
    bands = [[pair for pair in balanced if min(int(pair.score * 5), 4) == band] for band in range(5)]
    print_row("score", (f"{band / 5:.1f} to {(band + 1) / 5:.1f}" for band in range(5)))
    print_row("pairs", (str(len(pairs)) for pairs in bands))
    print_row("mean score", (sum(p.score for p in pairs) / max(len(pairs), 1) for pairs in bands))
    print_row("share that is good", (share(p.good for p in pairs) for pairs in bands))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--part", choices=PARTS, default="aside")
    arguments, passed_on = parser.parse_known_args()
    bitextd = [arguments.bitextd, *passed_on]
    report({name: judge(bitextd, name, arguments.part) for name in FILTERING})
    print_row("", LINKING)
    print_row("AER", (error_rate(bitextd, name, arguments.part) for name in LINKING))


if __name__ == "__main__":
    main()
