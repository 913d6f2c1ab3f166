#!/usr/bin/env python3
"""Cut word vectors down: project_words.py ENCODED.npz TEXT_FOLDER CEDICT.gz OUT.vec

The projection keeps the directions in which words differ and their translations do not (linear
discriminant analysis, with each translation pair a class). OUT.vec is in word2vec's text format.
"""

from __future__ import annotations

import gzip
import re
import sys
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

DIMENSIONS = 128
SHRINKAGE = 0.3
Matrix = NDArray[np.float32]


def dictionary_pairs(path: Path) -> set[tuple[str, str]]:
    pairs = set()
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for line in lines:
            if not line.startswith("#"):
                senses = re.split("[/;]", re.sub(r"\(.*?\)", "", line))[1:]
                pairs |= {(line.split()[1], s.strip().lower().removeprefix("to ")) for s in senses}
    return pairs


def cooccurring_pairs(foreign: Path, english: Path) -> set[tuple[str, str]]:
    """Word pairs with a high Dice coefficient in two line-parallel files."""
    sides = [
        [set(re.findall(r"\w+", line)) for line in p.read_text("utf-8").lower().split("\n")]
        for p in (foreign, english)
    ]
    left, right = (Counter(word for line in side for word in line) for side in sides)
    both = Counter(pair for a, b in zip(*sides, strict=True) for pair in product(a, b))
    return {(a, b) for (a, b), n in both.items() if n >= 2 and 2 * n > 0.4 * (left[a] + right[b])}


def unit(rows: Matrix) -> Matrix:
    scaled: Matrix = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return scaled


def projection(vectors: Matrix, pairs: NDArray[np.int64]) -> Matrix:
    gaps = vectors[pairs[:, 0]] - vectors[pairs[:, 1]]
    within = gaps.T @ gaps / len(gaps)
    within += SHRINKAGE * np.trace(within) / len(within) * np.eye(len(within), dtype=np.float32)
    whiten = np.linalg.inv(np.linalg.cholesky(within)).T
    members = vectors[np.unique(pairs)] @ whiten
    spread, directions = np.linalg.eigh(members.T @ members / len(members))
    kept = whiten @ directions[:, -DIMENSIONS:] / spread[-DIMENSIONS:] ** 0.25
    # A random rotation spreads the variance evenly, which suits four bits a dimension.
    rotation, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(DIMENSIONS, DIMENSIONS)))
    rotated: Matrix = (kept @ rotation).astype(np.float32)
    return rotated


def retrieval(vectors: Matrix, pairs: NDArray[np.int64]) -> float:
    """How often a word's translation is its nearest among those of all the pairs."""
    nearest = (unit(vectors[pairs[:, 0]]) @ unit(vectors[pairs[:, 1]]).T).argmax(axis=1)
    return float((pairs[nearest, 1] == pairs[:, 1]).mean())


def main() -> None:
    encoded, folder, dictionary, out = map(Path, sys.argv[1:])
    stored = np.load(encoded)
    words = [str(word).lower() for word in stored["words"]]
    vectors = unit(stored["vectors"].astype(np.float32))
    vectors -= vectors.mean(axis=0)
    spelled = dictionary_pairs(dictionary) | cooccurring_pairs(
        folder / "fr.tatoeba.txt", folder / "en.tatoeba.txt"
    )
    index = {word: n for n, word in enumerate(words)}
    pairs = np.array(sorted((index[a], index[b]) for a, b in spelled if a != b and a in index and b in index))
    aside = pairs[:, 0] % 20 == 0
    projected = vectors @ projection(vectors, pairs[~aside])
    before, after = retrieval(vectors, pairs[aside]), retrieval(projected, pairs[aside])
    print(
        f"{aside.sum()} of {len(pairs)} pairs kept aside: {before:.3f} found before, {after:.3f} after",
        file=sys.stderr,
    )
    with out.open("w", encoding="utf-8") as file:
        print(len(words), DIMENSIONS, file=file)
        for word, row in zip(words, np.rint(1000 * unit(projected)).astype(int).tolist(), strict=True):
            file.write(f"{word} {' '.join(map(str, row))}\n")


if __name__ == "__main__":
    main()
