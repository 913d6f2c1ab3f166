#!/usr/bin/env python3
"""Train the wide parser on the teacher's lessons: distil.py LESSONS.pt DEV VECTORS OUT.parser"""

from __future__ import annotations

import random
import sys
from collections import Counter
from pathlib import Path

import network_file
import torch
import treebank
from learning import Lesson, certain, train
from student import Rows, Student, key

EPOCHS = 16
# How often an epoch shows each sentence of the treebank.
REPEATS = 2
RECUT_SHARE = 0.35


def write(student: Student, path: Path) -> None:
    keys = sorted((key(clue), n) for n, clue in enumerate(student.rows.clues) if n > 0)
    rows = student.rows.table().detach()[[n for _, n in keys]]
    network_file.write(network_file.Parser([number for number, _ in keys], rows, student.layers), path)


def main() -> None:
    lessons, dev, vectors, out = map(Path, sys.argv[1:])
    random.seed(1)
    torch.manual_seed(1)
    annotated, parsed = torch.load(lessons, weights_only=False)
    sentences = REPEATS * annotated + parsed
    rows = Rows(Counter(word for cuts in sentences for words, _ in cuts for word in words), vectors)
    both = [[Lesson(rows.find(words), parse) for words, parse in cuts] for cuts in sentences]
    check = [
        Lesson(rows.find([word.form for word in tree]), certain(tree)) for tree in treebank.read(dev)[::2]
    ]
    student = Student(rows)
    train(student, lambda: [cuts[random.random() < RECUT_SHARE] for cuts in both], EPOCHS, 6e-3, 1000, check)
    write(student, out)


if __name__ == "__main__":
    main()
