#!/usr/bin/env python3
"""Train the parsers of all languages together: train_parsers.py DATA WORK_FOLDER OUT_FOLDER

One network learns from all treebanks. For a language with none, a copy goes on with projected trees.
The sentences and the shared network are kept in WORK_FOLDER, and are made only if they are not there.
"""

from __future__ import annotations

import copy
import pickle
import random
import sys
from pathlib import Path

import parser_file
import torch
from corpus import Corpus, Table, prepare
from fitting import JointRows, Schedule, Source, accuracy, fit
from parser_languages import CHECKED, PROJECTED, WITH_TREEBANK
from parser_network import Network
from pieces import Pieces

SHARED = Schedule(words=8_200_000, batch_words=2000, rate=7e-3, own_row_rate=0.08, dropout=0.07)
PROJECTION = Schedule(words=80_000, batch_words=1000, rate=2e-3, own_row_rate=0.05, dropout=0.15)
RELATIVE_SHARE = 0.2
"""A related treebank keeps up what projected trees hardly show, such as the heads of small words."""
SIZE_EXPONENT = 0.6
"""A treebank's share of the shared training is in proportion to this power of its size."""

Sentences = list[tuple[Table, Table]]


def word_count(sentences: Sentences) -> int:
    return sum(len(given) for given, _ in sentences)


def load_corpora(data: Path, work: Path) -> dict[str, Corpus]:
    paths = {lang: work / f"{lang}.corpus" for lang in [*WITH_TREEBANK, *PROJECTED]}
    if missing := [lang for lang, path in paths.items() if not path.exists()]:
        pieces = Pieces()
        for lang in missing:
            paths[lang].write_bytes(pickle.dumps(prepare(lang, data, pieces)))
    return {lang: pickle.loads(path.read_bytes()) for lang, path in paths.items()}


def split(lang: str, sentences: Sentences) -> tuple[Sentences, Sentences]:
    """The sentences for the shared training, and the runs of ten that are kept from it."""
    parts: tuple[Sentences, Sentences] = ([], [])
    for number, sentence in enumerate(sentences, 1):
        parts[lang in CHECKED and number // 10 % 8 == 3].append(sentence)
    return parts


def shared_network(joint: JointRows, sentences: dict[str, Sentences], path: Path) -> Network:
    network = Network(joint.own_row_count)
    if path.exists():
        network.load_state_dict(torch.load(path))
        return network
    parts = [split(lang, sentences[lang])[0] for lang in WITH_TREEBANK]
    fit(network, joint, [Source(part, word_count(part) ** SIZE_EXPONENT) for part in parts], SHARED)
    torch.save(network.state_dict(), path)
    for lang in CHECKED:
        print(f"{lang}, shared: {accuracy(network, joint, split(lang, sentences[lang])[1])}", file=sys.stderr)
    return network


def with_projection(shared: Network, joint: JointRows, lang: str, sentences: dict[str, Sentences]) -> Network:
    sources = [
        Source(sentences[lang], 1 - RELATIVE_SHARE),
        Source(sentences[PROJECTED[lang]], RELATIVE_SHARE),
    ]
    network = copy.deepcopy(shared)
    fit(network, joint, sources, PROJECTION)
    return network


def main() -> None:
    data, work, out = map(Path, sys.argv[1:])
    random.seed(1)
    torch.manual_seed(1)
    corpora = load_corpora(data, work)
    joint = JointRows(corpora)
    sentences = {lang: joint.renumber(lang, corpus.sentences) for lang, corpus in corpora.items()}
    shared = shared_network(joint, sentences, work / "shared.pt")
    for lang, corpus in corpora.items():
        network = with_projection(shared, joint, lang, sentences) if lang in PROJECTED else shared
        parser_file.write(network, joint, lang, corpus.rows, out / f"{lang}.parser")
        print(f"{lang}: written", file=sys.stderr)


if __name__ == "__main__":
    main()
