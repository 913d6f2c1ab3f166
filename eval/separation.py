"""How well the weight alone tells clean pairs from known noise, by phrase length and exponent.

Usage: separation.py [--bitextd PATH] [--data FOLDER] [--lang zh] [--half 0|1] [--pairs N]

Spoils a fifth of a sample of parallel text and runs `bitextd clean` on it with the filter off. The
phrase pairs of up to seven tokens include all shorter ones, so one run serves every setting. The two
halves share no pair: choose on half 0, and report half 1.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import stats  # type: ignore[import-untyped,unused-ignore]
from text_files import read_pairs

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "benches/weigh"))

from scipy_peer import Vector, edge_weights, iterate, sweep_of  # noqa: E402

NOISE = ["random", "neighbour", "shuffled", "truncated", "appended", "untranslated", "language"]
NOISE_SHARE = 0.2
RULES = "too_long,untranslated,wrong_language,length_ratio,number_mismatch"
RULES += ",not_text,broken_encoding,mismatch,looping"
PHRASE_LENGTHS = [1, 2, 3, 4, 7]
EXPONENTS = [0, 0.1, 0.15, 0.2, 0.25, 0.5, 1]
BANDS = [(0, 20), (20, 40), (40, 80), (80, 10_000)]


def read_half(path: Path, half: int) -> list[tuple[str, str]]:
    rows = read_pairs(path)
    return rows[: len(rows) // 2] if half == 0 else rows[len(rows) // 2 :]


def sample(data: Path, lang: str, half: int, pairs: int) -> list[tuple[str, str]]:
    """Runs of consecutive pairs, as pages are: half from news, and half from all else."""
    files = sorted((data / "parallel" / f"{lang}-en").glob("*.tsv.gz"))
    chosen = []
    for is_news in [True, False]:
        rows = [row for path in files if ("news" in path.name) == is_news for row in read_half(path, half)]
        runs = [rows[start : start + 50] for start in range(0, len(rows), 50)]
        chosen += random.sample(runs, min(len(runs), pairs // 100))
    return [row for run in chosen for row in run]


def spoil(rows: list[tuple[str, str]], n: int, kind: str, foreign: list[str]) -> tuple[str, str]:
    (src, tgt), following = rows[n], rows[(n + 1) % len(rows)][1]
    words = tgt.split()
    return {
        "clean": (src, tgt),
        "random": (src, random.choice(rows)[1]),
        "neighbour": (src, following),
        "shuffled": (src, " ".join(random.sample(words, len(words)))),
        "truncated": (src, " ".join(words[: max(1, round(len(words) * random.uniform(0.3, 0.6)))])),
        "appended": (src, f"{tgt} {following}"),
        "untranslated": (tgt, tgt),
        "language": (random.choice(foreign), tgt),
    }[kind]


@dataclass
class Kept:
    """An item for each pair in `kinds` and `tokens`, and for each occurrence of a phrase in the rest."""

    kinds: Vector
    tokens: Vector
    rows: Vector
    phrases: Vector
    lengths: Vector


def clean(bitextd: str, records: list[dict[str, str]]) -> Kept:
    settings = [f"filter.disabled={RULES}", "filter.min_score=0", "filter.min_match_degree=0"]
    command = [bitextd, "clean", "--explain", "--set=graph.phrase_length=7"]
    kinds: list[str] = []
    tokens, occurrences = [], []
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
        file.writelines(json.dumps(record) + "\n" for record in records)
        file.flush()
        command += [*(f"--set={setting}" for setting in settings), file.name]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    for pair in map(json.loads, output.splitlines()):
        if pair["verdict"] == "keep":
            for src, tgt in pair["phrases"]:
                occurrences.append((len(kinds), hash((src, tgt)), 1 + max(src.count(" "), tgt.count(" "))))
            kinds.append(pair["meta"])
            tokens.append(len(pair["src_tokens"]) + len(pair["tgt_tokens"]))
    return Kept(np.array(kinds), np.array(tokens), *np.array(occurrences).T)


def auc(weights: Vector, good: Vector, bad: Vector) -> float:
    return float(stats.mannwhitneyu(weights[good], weights[bad]).statistic / good.sum() / bad.sum())


def report(kept: Kept) -> None:
    good = kept.kinds == "clean"
    bands = [(low <= kept.tokens) & (kept.tokens < high) for low, high in BANDS]
    names = [f"{low}+" for low, _ in BANDS]
    print(f"{len(good)} pairs, {(~good).sum()} of them noise; in the bands: {[int(b.sum()) for b in bands]}")
    print("length", "phrases", "exponent", "all", *names, "bands", "by length", *NOISE, sep="\t")
    for length in PHRASE_LENGTHS:
        short = kept.lengths <= length
        sweep = sweep_of(edge_weights(kept.rows[short], kept.phrases[short], len(good)))
        ranks, _ = iterate(sweep, np.ones(len(good)), 1e-4, chebyshev=True)
        for exponent in EXPONENTS:
            weights = ranks / kept.tokens**exponent
            within = [auc(weights, good & band, ~good & band) for band in bands]
            figures = [auc(weights, good, ~good), *within, np.mean(within)]
            figures.append(stats.spearmanr(weights[good], kept.tokens[good]).statistic)
            figures += [auc(weights, good, kept.kinds == kind) for kind in NOISE]
            print(
                length, f"{short.sum() / len(good):.1f}", exponent, *(f"{x:.3f}" for x in figures), sep="\t"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bitextd", default="target/release/bitextd")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--lang", default="zh")
    parser.add_argument("--half", type=int, choices=[0, 1], default=1)
    parser.add_argument("--pairs", type=int, default=30_000)
    options = parser.parse_args()
    random.seed(1)
    rows = sample(options.data, options.lang, options.half, options.pairs)
    other = "fr-en" if options.lang == "de" else "de-en"
    foreign = [
        src for src, _ in read_half(options.data / "parallel" / other / "wmt-news.tsv.gz", options.half)
    ]
    records = []
    for n in range(len(rows)):
        kind = random.choice(NOISE) if random.random() < NOISE_SHARE else "clean"
        src, tgt = spoil(rows, n, kind, foreign)
        if kind == "clean" or (src, tgt) != rows[n]:
            records.append({"src_lang": options.lang, "tgt_lang": "en", "src": src, "tgt": tgt, "meta": kind})
    report(clean(options.bitextd, records))


if __name__ == "__main__":
    main()
