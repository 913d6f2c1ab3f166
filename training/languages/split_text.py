#!/usr/bin/env python3
"""Divide the parallel text among the models: split_text.py DATA_FOLDER WORK_FOLDER LANGUAGE...

A classifier must learn on text that the other models have not seen, as it will meet such text in use.
For each language this writes WORK_FOLDER/LANGUAGE/{text,dictionary}.tsv, which train its lexicon and vectors,
sentences.txt for its word order, and held-out.*.tsv for the classifier. It also writes English sentences, and
held-out pairs of two languages that share their English side.
"""

from __future__ import annotations

import gzip
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import wordfreq

Pair = tuple[str, str]

# Only files whose licence allows commercial use and derived models.
SOURCES = [
    "tatoeba",
    "wmt24pp",
    "massive",
    "tico19",
    "xquad",
    "mt-geneval",
    "alt",
    "globalvoices",
    "mlqe-pe",
    "indic-wikipedia",
    "mgsm",
    "godot-editor",
    "django-docs",
    "rust-course",
]
# The kind of text that each held-out file has, and its sources.
HELD_OUT = {
    "mixed": ["wmt24pp"],
    "formal": ["alt", "globalvoices", "mt-geneval", "xquad", "tico19", "mlqe-pe"],
    "short": ["tatoeba", "godot-editor"],
}
# These strings are held out whole, so that the classifier meets a program that the other models do not know.
HELD_OUT_PROGRAM = "android-settings"
MOST_HELD_OUT_OF_A_SOURCE = 400
# Neighbours stay together, so that a held-out pair is on another subject than the text that is trained on.
RUN_LENGTH = 50
# These sources are cut into sentences differently in each language, which would hide a held-out one.
NOT_FOR_ENGLISH = {"wmt24pp", "xquad"}
# This source has no capitals or stops.
NOT_FOR_WORD_ORDER = {"massive"}
PAIRS_WITHOUT_ENGLISH = ["es-ru", "ja-ko", "cs-pl", "ar-tr", "fi-sv", "hi-it", "de-pt", "fr-vi", "nl-zh"]
COMMON_ENGLISH_WORDS = 30_000
MOST_SENTENCES_OF_A_SOURCE = 14_000


def read(data: Path, lang: str, source: str) -> list[Pair]:
    path = data / "parallel" / f"{lang}-en" / f"{source}.tsv.gz"
    if not path.exists():
        return []
    with gzip.open(path, "rt", encoding="utf-8", newline="\n") as lines:
        return [line.rstrip("\n").partition("\t")[::2] for line in lines]


def write(path: Path, rows: Iterable[Iterable[str]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")


def hold_out(pairs: list[Pair]) -> tuple[list[Pair], list[Pair]]:
    """Returns evenly spread runs that make at most a quarter of the pairs, and the rest."""
    step = max(4, len(pairs) // MOST_HELD_OUT_OF_A_SOURCE)
    held: list[Pair] = []
    rest: list[Pair] = []
    for position, pair in enumerate(pairs):
        (held if position // RUN_LENGTH % step == 1 else rest).append(pair)
    return held, rest


def split_language(data: Path, folder: Path, lang: str) -> tuple[list[Pair], list[str]]:
    """Returns the held-out pairs, and the English sentences that may train word order."""
    training = {source: read(data, lang, source) for source in SOURCES}
    all_held = []
    for kind, sources in HELD_OUT.items():
        held_of_kind = []
        for source in sources:
            held, training[source] = hold_out(training[source])
            held_of_kind += held
        if held_of_kind:
            write(folder / f"held-out.{kind}.tsv", held_of_kind)
        all_held += held_of_kind
    if strings := read(data, lang, HELD_OUT_PROGRAM) or read(data, f"{lang}_Hant", HELD_OUT_PROGRAM):
        write(folder / "held-out.program.tsv", strings)
    write(folder / "text.tsv", (pair for pairs in training.values() for pair in pairs))
    prose = {
        source: pairs[:: len(pairs) // MOST_SENTENCES_OF_A_SOURCE + 1]
        for source, pairs in training.items()
        if source not in NOT_FOR_WORD_ORDER
    }
    write(folder / "sentences.txt", ([foreign] for pairs in prose.values() for foreign, _ in pairs))
    english = [text for source in prose if source not in NOT_FOR_ENGLISH for _, text in prose[source]]
    return all_held, english


def main() -> None:
    data, work = map(Path, sys.argv[1:3])
    common = set(wordfreq.top_n_list("en", COMMON_ENGLISH_WORDS))
    held_out: dict[str, list[Pair]] = {}
    english: dict[str, None] = {}
    for lang in sys.argv[3:]:
        held_out[lang], sentences = split_language(data, work / lang, lang)
        english |= dict.fromkeys(sentences)
        entries = read(data, lang, "wiktionary")
        useful = (entry for entry in entries if common.issuperset(re.findall(r"\w+", entry[1].lower())))
        write(work / lang / "dictionary.tsv", useful)

    unseen = {text for pairs in held_out.values() for _, text in pairs}
    write(work / "en" / "sentences.txt", ([text] for text in english if text not in unseen))
    for label in PAIRS_WITHOUT_ENGLISH:
        first, second = label.split("-")
        by_english = {text: foreign for source in SOURCES for foreign, text in read(data, second, source)}
        pairs = [(foreign, by_english[text]) for foreign, text in held_out[first] if text in by_english]
        write(work / "without-english" / f"{label}.tsv", pairs)


if __name__ == "__main__":
    main()
