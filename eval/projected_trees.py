#!/usr/bin/env python3
"""Measure the parsers that have no treebank, by the AUC of Γ alone: projected_trees.py BITEXTD [ARGUMENTS...]

Each good row of their noise sets is set against spoilt copies of itself, with the rules off. Other arguments,
such as --set, go to bitextd. The data is read from $DATA, by default ../shared/data.
"""

from __future__ import annotations

import random
import sys

from noise import judge_rows, read
from quality import auc, print_row

LANGS = ["ar", "bg", "bn", "hi", "hu", "pl", "sw", "ta", "ur"]
RULES = "untranslated,wrong_language,length_ratio,number_mismatch,not_text,broken_encoding,mismatch,looping"
COPIES = 3
STRANGER = "another sentence"
SHUFFLED = "shuffled words"


def with_spoilt_copies(lang: str) -> list[list[str]]:
    chance = random.Random(1)

    def shuffled(text: str) -> str:
        return " ".join(chance.sample(text.split(), len(text.split())))

    good_rows = [row for row in read(lang, "all") if row[2] == "1"]
    rows = list(good_rows)
    for source, english, *_ in good_rows:
        for _ in range(COPIES):
            rows.append([shuffled(source), english, "0", SHUFFLED])
            rows.append([source, shuffled(english), "0", SHUFFLED])
            rows.append([source, chance.choice(good_rows)[1], "0", STRANGER])
    return rows


def main() -> None:
    command = [*sys.argv[1:], "--set", f"filter.disabled={RULES}"]
    judged = judge_rows(command, {lang: with_spoilt_copies(lang) for lang in LANGS})
    by_degree = [[pair._replace(score=pair.match_degree or 0) for pair in pairs] for pairs in judged.values()]
    print_row("good rows against", LANGS)
    for label in (STRANGER, SHUFFLED):
        print_row(
            label, [auc([pair for pair in pairs if pair.good or pair.label == label]) for pairs in by_degree]
        )


if __name__ == "__main__":
    main()
