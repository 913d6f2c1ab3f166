#!/usr/bin/env python3
"""How well `machine` tells machine translation, with and without the site.

Usage: machine.py BITEXTD judged|weights|systems [--data FOLDER]

`judged` is crawl that people labelled, from the releases that the model was not trained on. `systems` sets
the output of WMT's systems against the human reference of the same sentences, each as a site of its own.
`weights` is how well the weight tells good from bad among the kept pairs of release 7.
Release 6 chose the damping.
"""

from __future__ import annotations

import argparse
import json
import subprocess
from bisect import bisect_left, bisect_right
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

from text_files import read_lines, read_rows

Record = dict[str, Any]
GOOD = {"V", "F"}
FAULTS = {"A", "L", "MT"}
LEAST_BAD_ROWS = 30
SYSTEM_SETS = ["wmt18-de-en", "wmt19-zh-en", "wmt22-de-en", "wmt22-en-de"]
LINES_OF_EACH_SYSTEM = 150


def cleaned(bitextd: str, records: list[Record], *settings: str) -> list[Record]:
    command = [
        bitextd,
        "clean",
        "--format=jsonl",
        "--set=dedupe.enabled=false",
        *(f"--set={one}" for one in settings),
    ]
    text = "".join(json.dumps(record) + "\n" for record in records)
    output = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
    return [json.loads(line) for line in output.splitlines()]


def values(pairs: list[Record], field: str, labels: set[str]) -> list[float]:
    return [pair[field] for pair in pairs if pair["meta"] in labels and pair.get(field) is not None]


def auc(higher: list[float], lower: list[float]) -> float:
    lower = sorted(lower)
    wins = sum(bisect_left(lower, value) + bisect_right(lower, value) for value in higher) / 2
    return wins / len(higher) / len(lower)


def judged_records(data: Path, releases: set[str]) -> list[Record]:
    fields = ["src_lang", "src", "tgt", "meta", "src_url", "tgt_url"]
    rows = read_rows(data / "judged/paracrawl.tsv.gz")
    rows = [row for row in rows if row[6] in releases and row[3] in GOOD | FAULTS]
    return [dict(zip(fields, row[:6], strict=True), tgt_lang="en") for row in rows]


def mean_auc(pairs: list[Record], field: str, bad: set[str]) -> float:
    """The mean is over the languages that have enough bad pairs."""
    by_lang = defaultdict(list)
    for pair in pairs:
        by_lang[pair["src_lang"]].append(pair)
    samples = [(values(own, field, GOOD), values(own, field, bad)) for own in by_lang.values()]
    return fmean(auc(good, faulty) for good, faulty in samples if len(faulty) >= LEAST_BAD_ROWS)


def measure_weights(bitextd: str, data: Path) -> None:
    records = judged_records(data, {"7"})
    for settings in (
        ["graph.prior=uniform"],
        ["graph.prior=quality", "graph.damping=0.85"],
        ["graph.prior=quality"],
    ):
        kept = [pair for pair in cleaned(bitextd, records, *settings) if pair["verdict"] == "keep"]
        print(f"weight, with {' and '.join(settings)}\t{mean_auc(kept, 'weight', FAULTS):.3f}")
    print(f"quality\t{mean_auc(kept, 'quality', FAULTS):.3f}")


def measure_judged(bitextd: str, data: Path) -> None:
    pairs = cleaned(bitextd, judged_records(data, {"6", "7"}))
    for field, bad in [
        ("machine_alone", {"MT"}),
        ("machine", {"MT"}),
        ("score", FAULTS),
        ("quality", FAULTS),
    ]:
        mean = mean_auc(pairs, field, bad)
        print(f"{field} against {', '.join(sorted(bad))}\t{1 - mean if 'machine' in field else mean:.3f}")
    for least in 0, 0.5, 0.7, 0.8:
        taken = [pair for pair in pairs if pair["verdict"] == "keep" and pair["quality"] >= least]
        good_share = len(values(taken, "score", GOOD)) / len(values(pairs, "score", GOOD))
        machine_share = len(values(taken, "score", {"MT"})) / len(taken)
        print(f"--min-quality {least}\t{good_share:.0%} of the good pairs; {machine_share:.0%} of all is MT")


def measure_systems(bitextd: str, data: Path) -> None:
    print("set\tsystem\tAUC of one pair\tmean machine, with the site")
    for name in SYSTEM_SETS:
        folder = data / "systems" / name
        _, src_lang, tgt_lang = name.split("-")
        sources = read_lines(folder / f"source.{src_lang}.gz")
        paths = [folder / f"ref.A.{tgt_lang}.gz", *sorted(folder.glob("hyp.*"))]
        records = []
        for number, path in enumerate(paths):
            shared = {"src_lang": src_lang, "tgt_lang": tgt_lang, "src_url": f"https://site{number}.example/"}
            rows = list(zip(sources, read_lines(path), strict=True))[:: len(sources) // LINES_OF_EACH_SYSTEM]
            records += [shared | {"src": src, "tgt": tgt, "meta": path.name} for src, tgt in rows]
        pairs = cleaned(bitextd, records)
        human = values(pairs, "machine_alone", {paths[0].name})
        for path in paths:
            separation = auc(values(pairs, "machine_alone", {path.name}), human)
            share = fmean(values(pairs, "machine", {path.name}))
            print(f"{name}\t{path.name.rsplit('.', 2)[0]}\t{separation:.2f}\t{share:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    measures = {"judged": measure_judged, "weights": measure_weights, "systems": measure_systems}
    parser.add_argument("part", choices=measures)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    arguments = parser.parse_args()
    measures[arguments.part](arguments.bitextd, arguments.data)


if __name__ == "__main__":
    main()
