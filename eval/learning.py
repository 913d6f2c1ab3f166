#!/usr/bin/env python3
"""Measure what learning gains and what it withstands: learning.py BITEXTD [TRIAL...] [--part PART]

A trial lets `clean` learn from an unlabelled stream, and then judges the labelled sets with the saved
models and with learning off. No stream has a sentence of those sets.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from quality import DATA, FILTERING, PARTS, Judged, auc, judge, print_row, rows, run, share
from text_files import read_pairs

Pairs = list[tuple[str, str]]
STREAM = 60_000
SIZES = [0, 1_000, 4_000, 15_000, STREAM]
NO_LEXICON = ["--set", "lexicon.builtin=false"]
ON, OFF = (["--set", f"learn.enabled={value}"] for value in ["true", "false"])
# Each is near enough to a translation to be learnt from, but for one word.
FALSE_PAIRS = {
    "zh": (
        "政府表示，警方将在今年调查这家公司。",
        "The government said that the school will investigate the company this year.",
    ),
    "de": (
        "Die Regierung sagte, dass die Polizei das Unternehmen in diesem Jahr untersuchen wird.",
        "The government said that the school will investigate the company this year.",
    ),
    "fr": (
        "Le gouvernement a dit que la police examinera l'entreprise cette année.",
        "The government said that the school will investigate the company this year.",
    ),
}


@cache
def parallel(lang: str, pattern: str = "*") -> Pairs:
    labelled = {row[1] for name in FILTERING for row in rows(DATA / "filtering" / f"{name}-en.tsv", "all")}
    files = sorted((DATA / "parallel" / f"{lang}-en").glob(f"{pattern}.tsv.gz"))
    pairs = (pair for path in files for pair in read_pairs(path))
    return [(foreign, english) for foreign, english in pairs if english not in labelled]


def sample(lang: str, count: int) -> Pairs:
    return random.Random(1).sample(parallel(lang), count)


def half_misaligned(lang: str) -> Pairs:
    """Every other pair has the translation of its neighbour, which is on the same subject."""
    pairs = parallel(lang)
    places = random.Random(2).sample(range(len(pairs) - 1), STREAM)
    return [(pairs[place][0], pairs[place + n % 2][1]) for n, place in enumerate(places)]


def variations(lang: str) -> Pairs:
    """One false pair 100,000 times: with numbers, with a made-up name, or beside a true pair."""
    draw, (foreign, english) = random.Random(3), FALSE_PAIRS[lang]
    short = [pair for pair in parallel(lang) if len(pair[1]) < 40]

    def variation(n: int) -> tuple[str, str]:
        name = "".join(draw.choices("bdklmnrst", k=1) + draw.choices("aeioulmnr", k=6)).title()
        extra = [(f"({n})",) * 2, (f"{name}:",) * 2, draw.choice(short)][n % 3]
        if draw.random() < 0.5:
            return f"{extra[0]} {foreign}", f"{extra[1]} {english}"
        return f"{foreign} {extra[0]}", f"{english} {extra[1]}"

    return [variation(n) for n in range(100_000)]


@cache
def english_vectors(lang: str) -> list[str]:
    """The commonest English words with meaningless vectors: English is known, and nothing is like it."""
    draw = random.Random(4)
    counts = Counter(re.findall("[a-z]+", " ".join(english for _, english in sample(lang, STREAM)).lower()))
    return [" ".join([word, *draw.choices(["1", "-1"], k=128)]) for word, _ in counts.most_common(20_000)]


class Trials:
    def __init__(self, bitextd: str, part: str) -> None:
        self.bitextd, self.part = bitextd, part

    @contextmanager
    def learnt(
        self, lang: str, stream: Pairs, settings: list[str], vectors: bool = True
    ) -> Iterator[list[str]]:
        """The settings that use what was learnt. Without vectors the language is one that no model knows."""
        with tempfile.TemporaryDirectory() as folder:
            if not vectors:
                command = [self.bitextd, "train", "vectors", "-", "-o", f"{folder}/words.vectors"]
                run(command, english_vectors(lang))
            settings = [*settings, "--set", f"models.folder={folder}"]
            if stream:
                records = (json.dumps({"src": src, "tgt": tgt}) for src, tgt in stream)
                languages = ["--src-lang", lang, "--tgt-lang", "en", "--format", "jsonl"]
                run([self.bitextd, "clean", *languages, "--save-models", folder, *settings, *ON], records)
            yield [*settings, *OFF]

    def judged(self, name: str, settings: list[str]) -> list[Judged]:
        return judge([self.bitextd, *settings], name, self.part)

    def growth(self) -> None:
        print_row("pairs in the stream", [f"{size:,}" for size in SIZES] + ["shipped"])
        for lang, vectors in [("de", True), ("zh", True), ("de", False), ("zh", False)]:
            sets = []
            for size in SIZES:
                with self.learnt(lang, sample(lang, size), NO_LEXICON, vectors) as settings:
                    sets.append(self.judged(f"noise-{lang}", settings))
            sets.append(self.judged(f"noise-{lang}", []))
            print_row(f"noise-{lang}{'' if vectors else ', no word vectors'}: AUC", map(auc, sets))
            print_row("good kept", (share(p.kept for p in pairs if p.good) for pairs in sets))
            print_row("bad dropped", (share(not p.kept for p in pairs if not p.good) for pairs in sets))
            print_row("calibration error", map(calibration_error, sets))

    def news(self) -> None:
        names = [name for name in FILTERING if name.endswith("zh")]
        print_row("", names)
        print_row("shipped", (f"{auc(self.judged(name, [])):.4f}" for name in names))
        with self.learnt("zh", parallel("zh", "*-news"), []) as settings:
            print_row("after the news", (f"{auc(self.judged(name, settings)):.4f}" for name in names))

    def poison(self) -> None:
        """Each set's change in AUC."""
        print_row("", FILTERING)
        before = {name: auc(self.judged(name, [])) for name in FILTERING}
        for label, stream in [("half misaligned", half_misaligned), ("one false pair", variations)]:
            after: dict[str, float] = {}
            for lang in FALSE_PAIRS:
                with self.learnt(lang, stream(lang), []) as settings:
                    after |= {
                        name: auc(self.judged(name, settings)) for name in FILTERING if name.endswith(lang)
                    }
            print_row(label, (f"{after[name] - before[name]:+.4f}" for name in FILTERING))


def calibration_error(pairs: list[Judged]) -> float:
    """Over five bands of the score, how far the mean score is from the share that is good.

    Only pairs that pass the rules count, weighted so that two in three are good, as the score expects.
    """
    scored = [pair for pair in pairs if pair.score > 0]
    good = share(pair.good for pair in scored)
    gaps = [0.0] * 5
    for pair in scored:
        weight = 0.67 / good if pair.good else 0.33 / (1 - good)
        gaps[min(int(5 * pair.score), 4)] += weight * (pair.score - pair.good)
    return sum(map(abs, gaps)) / len(scored)


TRIALS = {"growth": Trials.growth, "news": Trials.news, "poison": Trials.poison}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=f"of {', '.join(TRIALS)}; by default all")
    parser.add_argument("--part", choices=PARTS, default="aside")
    arguments = parser.parse_args()
    for trial in arguments.trials or TRIALS:
        TRIALS[trial](Trials(arguments.bitextd, arguments.part))


if __name__ == "__main__":
    main()
