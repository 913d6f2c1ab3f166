#!/usr/bin/env python3
"""Train the shipped parser on the teacher's lessons: distil.py LESSONS.pt DEV VECTORS OUT.parser"""

from __future__ import annotations

import random
import struct
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import torch
import treebank
from learning import OUTPUTS, Lesson, certain, train
from student import Rows, Student, key
from torch import Tensor
from xxhash import xxh3_64_intdigest

EPOCHS = 16
# How often an epoch shows each sentence of the treebank.
REPEATS = 2
RECUT_SHARE = 0.35


def quantised(matrix: Tensor) -> Iterator[bytes]:
    """A scale for each row, then the rows in 8 bits."""
    scales = matrix.abs().amax(1).clamp(min=1e-9) / 127
    yield scales.numpy().tobytes()
    yield (matrix / scales[:, None]).round().to(torch.int8).numpy().tobytes()


def sections(student: Student) -> Iterator[bytes]:
    """In the order that the core's `syntax/network/model.rs` reads them."""
    yield b"zh"
    keys = sorted((key(clue), n) for n, clue in enumerate(student.rows.clues) if n > 0)
    yield b"".join(struct.pack("<Q", number) for number, _ in keys)
    yield from quantised(student.rows.table()[[n for _, n in keys]])
    for layer in student.layers:
        for direction in ("l0", "l0_reverse"):
            for source in ("ih", "hh"):
                yield from quantised(getattr(layer, f"weight_{source}_{direction}"))
                yield getattr(layer, f"bias_{source}_{direction}").detach().numpy().tobytes()
    used = sum(OUTPUTS[:-1])
    yield from quantised(student.exit.weight[:used])
    yield student.exit.bias[:used].detach().numpy().tobytes()


def write(student: Student, path: Path) -> None:
    """In the container of `src/model_file.rs`."""
    with torch.no_grad():
        body = b"".join(
            struct.pack("<Q", len(part)) + part + bytes(-len(part) % 8) for part in sections(student)
        )
    path.write_bytes(b"BTXDPNET" + struct.pack("<QQ", 1, xxh3_64_intdigest(body)) + body)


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
