#!/usr/bin/env python3
"""Measure the pairs that are kept from damaged documents: kept_beads.py BITEXTD [--part PART] [ARGUMENTS...]

Pages of 40 beads are cut from the gold alignments in $DATA, by default ../shared/data. Of their beads, a
tenth loses a side, a tenth has a side replaced by other text, and a tenth has a sentence put after one side.
A kept pair is right if it is a whole gold bead. Settings were chosen on the odd pages ("tuning").
"""

from __future__ import annotations

import argparse
import json
import random
from typing import Any

from noise import SETTINGS
from quality import DATA, PARTS, print_row, run

BEADS_OF_A_PAGE = 40
MOST_PAGES = 60
Bead = tuple[tuple[int, ...], tuple[int, ...]]


def damaged_page(
    document: dict[str, Any], start: int, draw: random.Random
) -> tuple[dict[str, Any], set[Bead]]:
    """Returns an input record, and the beads that are whole in it."""
    sides: list[list[str]] = [[], []]
    whole = set()
    for gold in document["gold"][start : start + BEADS_OF_A_PAGE]:
        texts = [[document[name][n] for n in gold[side]] for side, name in enumerate(("src", "tgt"))]
        victim = draw.randrange(2)
        stranger = draw.choice(document[("src", "tgt")[victim]])
        fate = draw.choices(["whole", "lost", "replaced", "followed"], [7, 1, 1, 1])[0]
        if fate in ("lost", "replaced"):
            texts[victim] = [stranger] if fate == "replaced" else []
        elif all(texts):
            first, second = (tuple(range(len(sides[n]), len(sides[n]) + len(texts[n]))) for n in range(2))
            whole.add((first, second))
        if fate == "followed":
            texts[victim].append(stranger)
        for side, text in zip(sides, texts, strict=True):
            side.extend(text)
    languages = {key: document[key] for key in ("src_lang", "tgt_lang")}
    return languages | {"src_doc": sides[0], "tgt_doc": sides[1]}, whole


def judged_pages(bitextd: list[str], name: str, part: str) -> tuple[list[dict[str, Any]], list[set[Bead]]]:
    """Returns the results, whose `doc` is the number of their page, and each page's whole beads."""
    draw = random.Random(1)
    documents = map(json.loads, (DATA / "alignment" / f"{name}.jsonl").read_bytes().splitlines())
    starts = [(doc, start) for doc in documents for start in range(0, len(doc["gold"]), BEADS_OF_A_PAGE)]
    pages = [damaged_page(*start, draw) for start in draw.sample(starts, min(len(starts), MOST_PAGES))]
    pages = pages[PARTS[part]]
    records = (json.dumps(record | {"id": str(number)}) for number, (record, _) in enumerate(pages))
    results = run([bitextd[0], "clean", "--format", "jsonl", *SETTINGS, *bitextd[1:]], records)
    return list(map(json.loads, results)), [whole for _, whole in pages]


def is_right(result: dict[str, Any], whole: list[set[Bead]]) -> bool:
    return (tuple(result["src_sents"]), tuple(result["tgt_sents"])) in whole[int(result["doc"])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--part", choices=PARTS, default="aside")
    options, others = parser.parse_known_args()
    print_row("", ["kept pairs that are right", "whole beads that are kept"])
    for path in sorted((DATA / "alignment").glob("*.jsonl")):
        results, whole = judged_pages([options.bitextd, *others], path.stem, options.part)
        kept = [is_right(result, whole) for result in results if result["verdict"] == "keep"]
        print_row(path.stem, [sum(kept) / len(kept), sum(kept) / sum(map(len, whole))])


if __name__ == "__main__":
    main()
