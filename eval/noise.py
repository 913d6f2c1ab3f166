#!/usr/bin/env python3
"""Measure the filter on the further languages' noise sets: noise.py BITEXTD [--part PART] [ARGUMENTS...]

Settings were chosen on the odd rows of each file ("tuning"). The even rows ("aside", the default) give the
figures in the docs. Dedupe and learning are off, so each pair is judged as the first record would be. Other
arguments, such as --set, go to bitextd. The data is read from $DATA, by default ../shared/data.
"""

from __future__ import annotations

import argparse
import json
from collections import Counter
from statistics import mean

from quality import DATA, PARTS, Judged, auc, run
from text_files import read_rows

SETTINGS = ["--set", "dedupe.enabled=false", "--set", "learn.enabled=false"]


def read(lang: str, part: str) -> list[list[str]]:
    return read_rows(DATA / "filtering" / f"noise-{lang}-en.tsv.gz")[PARTS[part]]


def judge(bitextd: list[str], langs: list[str], part: str) -> dict[str, list[Judged]]:
    return judge_rows(bitextd, {lang: read(lang, part) for lang in langs})


def judge_rows(bitextd: list[str], rows_by_lang: dict[str, list[list[str]]]) -> dict[str, list[Judged]]:
    rows = [(lang, row) for lang, its_rows in rows_by_lang.items() for row in its_rows]
    records = (
        json.dumps({"src_lang": lang, "tgt_lang": "en", "src": row[0], "tgt": row[1]}) for lang, row in rows
    )
    command = [bitextd[0], "clean", "--format", "jsonl", *SETTINGS, *bitextd[1:]]
    judged: dict[str, list[Judged]] = {lang: [] for lang in rows_by_lang}
    for (lang, row), result in zip(rows, map(json.loads, run(command, records)), strict=True):
        is_kept = result["verdict"] == "keep"
        judged[lang].append(
            Judged(row[2] == "1", row[3], result["score"], is_kept, result["match_degree"], result["reasons"])
        )
    return judged


def figures(pairs: list[Judged], labels: list[str]) -> list[float]:
    """AUC, the share of good rows kept, and of bad rows dropped: in all, and for each label."""
    kept = mean(pair.kept for pair in pairs if pair.good)
    dropped = mean(not pair.kept for pair in pairs if not pair.good)
    by_label = [mean(not pair.kept for pair in pairs if pair.label == label) for label in labels]
    return [auc(pairs), kept, dropped, *by_label]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--part", choices=PARTS, default="aside")
    parser.add_argument("--langs", help="such as ko,sw; by default all")
    options, others = parser.parse_known_args()
    all_langs = sorted(path.name.split("-")[1] for path in (DATA / "filtering").glob("noise-*-en.tsv.gz"))
    langs = options.langs.split(",") if options.langs else all_langs
    judged = judge([options.bitextd, *others], langs, options.part)
    everything = [pair for pairs in judged.values() for pair in pairs]
    labels = sorted({pair.label for pair in everything if not pair.good})
    rows = {lang: figures(pairs, labels) for lang, pairs in judged.items()}
    columns = list(zip(*rows.values(), strict=True))
    rows |= {"mean": [mean(column) for column in columns], "least": [min(column) for column in columns]}
    print("", "AUC", "kept", "dropped", *(label[:7] for label in labels), sep="\t")
    for name, row in rows.items():
        print(name, *(f"{figure:.3f}" for figure in row), sep="\t")
    reasons = Counter(reason for pair in everything if pair.good for reason in pair.reasons)
    print(
        "good rows were dropped for:", ", ".join(f"{name} {count}" for name, count in reasons.most_common())
    )


if __name__ == "__main__":
    main()
