#!/usr/bin/env python3
"""Train the teacher, and have it parse: teach.py TREEBANK DEV VECTORS TEXT OUT.pt

TEXT has a sentence a line. The output holds the student's lessons: the treebank in both cuts, the
text, and variants of the treebank's sentences, each with the probabilities of its heads and tags.
"""

from __future__ import annotations

import random
import sys
from pathlib import Path

import torch
import treebank
import variation
import vocabulary
from learning import Lesson, Parse, certain, predict, train
from teacher import Encoder, Teacher, word_vectors
from treebank import Tree

VARIANTS = 14_000
RECUT_SHARE = 0.3


def forms(tree: Tree) -> list[str]:
    return [word.form for word in tree]


def in_both_cuts(trees: list[Tree], encoder: Encoder) -> list[list[tuple[list[str], Lesson]]]:
    texts = ["".join(forms(tree)) for tree in trees]
    return [
        [
            (forms(cut), Lesson(word_vectors(characters, forms(cut)), certain(cut)))
            for cut in (tree, treebank.recut(tree, vocabulary.tokens(text)))
        ]
        for tree, text, characters in zip(trees, texts, encoder.characters(texts), strict=True)
    ]


def parse(
    sentences: list[list[list[str]]], encoder: Encoder, teacher: Teacher
) -> list[list[tuple[list[str], Parse]]]:
    """Each sentence comes in two cuts, which share the encoder's work."""
    parsed = []
    for start in range(0, len(sentences), 2000):
        print(f"parsed {start} of {len(sentences)}", file=sys.stderr)
        part = sentences[start : start + 2000]
        encoded = zip(part, encoder.characters(["".join(cuts[0]) for cuts in part]), strict=True)
        parses = iter(
            predict(teacher, [word_vectors(vectors, cut) for cuts, vectors in encoded for cut in cuts])
        )
        parsed += [[(cut, next(parses)) for cut in cuts] for cuts in part]
    return parsed


def main() -> None:
    training, dev, vectors, text, out = map(Path, sys.argv[1:])
    random.seed(1)
    torch.manual_seed(1)
    trees = treebank.read(training)
    for tree in trees:
        treebank.mend(tree)
    parts = vocabulary.parts_of_speech()
    similar = variation.similar_words(trees, vocabulary.vectors(vectors, list(parts)), parts)
    variants = variation.variants(trees, similar, VARIANTS)
    sentences = [[words, vocabulary.tokens("".join(words))] for words in variants if len(words) < 80]
    known = {word.form for tree in trees for word in tree}
    lines = map(vocabulary.tokens, text.read_text(encoding="utf-8").splitlines())
    sentences += [[vocabulary.finer(words, known), words] for words in lines if 0 < len(words) < 80]

    encoder, teacher = Encoder(), Teacher()
    check = [cuts[0][1] for cuts in in_both_cuts(treebank.read(dev)[::2], encoder)]
    gold = in_both_cuts(trees, encoder)
    train(teacher, lambda: [cuts[random.random() < RECUT_SHARE][1] for cuts in gold], 16, 2e-3, 500, check)
    sentences.sort(key=lambda cuts: sum(map(len, cuts[0])))
    annotated = [[(words, lesson.parse) for words, lesson in cuts] for cuts in gold]
    torch.save((annotated, parse(sentences, encoder, teacher)), out)


if __name__ == "__main__":
    main()
