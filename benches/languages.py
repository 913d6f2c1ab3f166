#!/usr/bin/env python3
"""Show what each language pair costs: languages.py BITEXTD [--earlier BITEXTD] [--langs ko,sw]

For each pair it prints the speed of `clean` on one thread as a ratio to Chinese-English, and the CPU time and
memory of a run with one record. With --earlier, those two are also given as ratios to that binary's. The last
line is the memory of one run that meets every pair. The text is read from $DATA, by default ../shared/data.
"""

from __future__ import annotations

import argparse
import gzip
import json
import tempfile
from pathlib import Path

from speed import DATA, Cost, cost

MODELS = Path(__file__).resolve().parents[1] / "models"
# Every language has this text, so all are timed on the same content.
SOURCE = "wmt24pp"
PAIRS_IN_THE_MIXED_RUN = 300


def records(lang: str) -> list[str]:
    with gzip.open(DATA / "parallel" / f"{lang}-en" / f"{SOURCE}.tsv.gz", "rt", encoding="utf-8") as lines:
        rows = [line.rstrip("\n").partition("\t")[::2] for line in lines]
    return [json.dumps({"src_lang": lang, "tgt_lang": "en", "src": src, "tgt": tgt}) for src, tgt in rows]


def clean(bitextd: str, lines: list[str], turns: int, *arguments: str) -> Cost:
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
        print(*lines, sep="\n", file=file, flush=True)
        return min(cost([bitextd, "clean", "--threads", "1", *arguments, file.name]) for _ in range(turns))


def english_bytes_a_second(bitextd: str, lines: list[str], turns: int) -> float:
    """Without the start-up, and without the pass that learns."""
    whole, start = (
        clean(bitextd, part, turns, "--set", "learn.enabled=false") for part in (lines, lines[:1])
    )
    return sum(len(json.loads(line)["tgt"]) for line in lines) / max(whole.cpu - start.cpu, 0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--earlier", metavar="BITEXTD")
    parser.add_argument("--langs", help="by default all that have a lexicon")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    all_langs = sorted(path.name.split("-")[0] for path in MODELS.glob("*-en.lexicon"))
    chinese_speed = english_bytes_a_second(options.bitextd, records("zh"), options.turns)
    print("", "speed", "start s", "MB", *(["start", "memory"] if options.earlier else []), sep="\t")
    for lang in options.langs.split(",") if options.langs else all_langs:
        lines = records(lang)
        start = clean(options.bitextd, lines[:1], options.turns)
        speed = english_bytes_a_second(options.bitextd, lines, options.turns)
        row = [speed / chinese_speed, start.cpu, start.megabytes]
        if options.earlier:
            earlier = clean(options.earlier, lines[:1], options.turns)
            row += [start.cpu / max(earlier.cpu, 0.01), start.megabytes / earlier.megabytes]
        print(lang, *(f"{figure:.2f}" for figure in row), sep="\t")
    mixed = [line for lang in all_langs for line in records(lang)[:PAIRS_IN_THE_MIXED_RUN]]
    print(f"all {len(all_langs)} pairs in one run: {clean(options.bitextd, mixed, 1).megabytes:.0f} MB")


if __name__ == "__main__":
    main()
