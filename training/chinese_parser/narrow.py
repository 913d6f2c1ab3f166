#!/usr/bin/env python3
"""Distil the shipped parser from the wide one: narrow.py WIDE.parser TREEBANK DEV VECTORS TEXT OUT.parser

The narrow network keeps the rows that make a word's input, and learns only its layers. The wide one parses
far more text for it than the first teacher had time for.
"""

from __future__ import annotations

import random
import sys
from pathlib import Path

import network_file
import torch
import treebank
import variation
import vocabulary
from learning import Lesson, certain, predict, train
from student import Layers, clues, key
from torch import Tensor, nn

HIDDEN = 32
VARIANTS = 200_000
EPOCHS = 16
RECUT_SHARE = 0.6
LONGEST_SENTENCE = 80


class OnFixedInputs(nn.Module):  # type: ignore[misc, unused-ignore]
    """Takes each word as its number among `inputs`."""

    def __init__(self, inputs: Tensor, layers: Layers) -> None:
        super().__init__()
        self.inputs = inputs
        self.layers = layers

    def forward(self, numbers: Tensor) -> Tensor:
        return self.layers(self.inputs[numbers])


def inputs_of(words: list[str], wide: network_file.Parser) -> Tensor:
    row_of_key = {row_key: n + 1 for n, row_key in enumerate(wide.keys)}
    rows = [[row_of_key.get(key(clue), 0) if clue[1] else 0 for clue in clues(word)] for word in words]
    with_blank_row = nn.functional.pad(wide.rows, (0, 0, 1, 0))
    return nn.functional.embedding_bag(torch.tensor(rows), with_blank_row, mode="sum").tanh()


def sentences_to_parse(training: Path, vectors: Path, text: Path) -> list[list[str]]:
    """Variants of the treebank's sentences, and the text. Each is in the treebank's words or in jieba's."""
    trees = treebank.read(training)
    for tree in trees:
        treebank.mend(tree)
    parts = vocabulary.parts_of_speech()
    similar = variation.similar_words(trees, vocabulary.vectors(vectors, list(parts)), parts)
    sentences = [
        vocabulary.tokens("".join(words)) if random.random() < RECUT_SHARE else words
        for words in variation.variants(trees, similar, VARIANTS)
    ]
    known = {word.form for tree in trees for word in tree}
    for words in map(vocabulary.tokens, text.read_text(encoding="utf-8").splitlines()):
        sentences.append(words if random.random() < RECUT_SHARE else vocabulary.finer(words, known))
    return [words for words in sentences if 0 < len(words) < LONGEST_SENTENCE]


def main() -> None:
    wide_file, training, dev, vectors, text, out = map(Path, sys.argv[1:])
    random.seed(1)
    torch.manual_seed(1)
    wide = network_file.read_wide(wide_file)
    sentences = sentences_to_parse(training, vectors, text)
    check_trees = treebank.read(dev)[::2]
    words = sorted({word for words in sentences for word in words})
    words += [word.form for tree in check_trees for word in tree]
    number_of = {word: n for n, word in enumerate(words)}
    inputs = inputs_of(words, wide)

    numbered = [torch.tensor([number_of[word] for word in words]) for words in sentences]
    lessons = list(map(Lesson, numbered, predict(OnFixedInputs(inputs, wide.layers), numbered)))
    check = [
        Lesson(torch.tensor([number_of[word.form] for word in tree]), certain(tree)) for tree in check_trees
    ]
    narrow = Layers(HIDDEN, dropout=0)
    train(OnFixedInputs(inputs, narrow), lambda: lessons, EPOCHS, 8e-3, 1500, check)
    network_file.write(wide._replace(layers=narrow), out)


if __name__ == "__main__":
    main()
