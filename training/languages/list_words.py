#!/usr/bin/env python3
"""List and encode the words of each language: list_words.py WORDS.vectors WORK_FOLDER LANGUAGE...

Writes WORK_FOLDER/LANGUAGE/frequencies.tsv, and encoded.vec in word2vec's text format and in the space of
WORDS.vectors. The language `other` stands for all that the encoder knows and that are not named.
"""

from __future__ import annotations

import json
import math
import sys
import unicodedata
from functools import cache
from pathlib import Path

import numpy as np
import torch
import wordfreq
import xxhash
from encoder import ENCODER, encode_cached
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray

Matrix = NDArray[np.float32]

LISTED_WORDS = 80_000
ENCODED_WORDS = 30_000
LONGEST_WORD = 29
# The encoder was not trained on these, so their vectors come from their translations alone.
UNKNOWN_TO_THE_ENCODER = {"bn", "sw", "ta"}
# The words by which the projection into the stored space is recovered.
ANCHORS = {"en": 15_000, "fr": 2000, "zh": 2000}
# The encoder's further languages that wordfreq has lists for. The rest have only its pieces.
OTHERS_WITH_LISTS = ["ca", "lt", "lv", "mk", "ms", "nb", "sh", "sk", "sl"]
WORDS_OF_EACH_OTHER = 4500
SCRIPTS_OF_OTHERS = {"LATIN", "CYRILLIC", "DEVANAGARI", "GUJARATI", "ARMENIAN", "GEORGIAN", "MYANMAR"}
PIECES = 30_000
# A piece's probability is a share of text in a hundred languages, so its share in its own is far higher.
PIECE_SHARE_FACTOR = 30


def unit(rows: Matrix) -> Matrix:
    scaled: Matrix = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return scaled


def script(word: str) -> str:
    return unicodedata.name(word[0], "?").split()[0]


@cache
def frequencies(lang: str, count: int) -> dict[str, float]:
    """The commonest words first. A language in another script leaves Latin words to the shared table."""
    if lang not in wordfreq.available_languages():
        return {}
    shares: dict[str, float] = {}
    for centibels, words in enumerate(wordfreq.get_frequency_list(lang)):
        if len(shares) >= count:
            break
        shares |= dict.fromkeys(words, 10 ** (-centibels / 100))
    words = list(shares)[:count]
    is_latin = script(words[0]) == "LATIN"
    return {
        word: shares[word]
        for word in words
        if len(word) <= LONGEST_WORD
        and word[0].isalpha()
        and not any(map(str.isdigit, word))
        and (is_latin or not word.isascii())
    }


def stored_vectors(path: Path) -> tuple[dict[int, int], Matrix]:
    """The row of each word's hash, and the rows. `models/container.rs` describes the file."""
    content = path.read_bytes()
    sections = []
    position = 24
    for _ in range(3):
        length = int.from_bytes(content[position : position + 8], "little")
        sections.append(content[position + 8 : position + 8 + length])
        position += 8 + (length + 7) // 8 * 8
    packed = np.frombuffer(sections[2], np.uint8).reshape(-1, 64)
    levels = np.hstack([packed & 15, packed >> 4]).astype(np.float32) - 7.5
    return {key: row for row, key in enumerate(np.frombuffer(sections[0], "<u8").tolist())}, levels


class Space:
    """Takes words into the space of the stored vectors, by a projection that is found by regression."""

    def __init__(self, stored: Path, cache_folder: Path) -> None:
        self.cache_folder = cache_folder
        self.rows, vectors = stored_vectors(stored)
        anchors = {
            lang: [word for word in frequencies(lang, count) if self.has(word)]
            for lang, count in ANCHORS.items()
        }
        inputs = np.vstack([self.encode(words, lang) for lang, words in anchors.items()])
        rows = [
            self.rows[xxhash.xxh3_64_intdigest(word.encode())] for part in anchors.values() for word in part
        ]
        targets = unit(vectors[rows])
        # The stored vectors have lost their lengths, and some are of a word with a capital. So each round
        # guesses the lengths anew, and leaves out the words that fit worst.
        lengths = np.ones((len(rows), 1), np.float32)
        fits = np.ones(len(rows), bool)
        for _ in range(6):
            gram = inputs[fits].T @ inputs[fits] + 1e-3 * np.eye(inputs.shape[1], dtype=np.float32)
            solution = np.linalg.solve(gram, inputs[fits].T @ (lengths * targets)[fits])
            self.projection = solution.astype(np.float32)
            projected = inputs @ self.projection
            lengths = np.linalg.norm(projected, axis=1, keepdims=True)
            lengths /= lengths.mean()
            cosines = (unit(projected) * targets).sum(axis=1)
            fits = cosines > np.quantile(cosines, 0.3)
        print(f"median cosine with the stored vectors: {np.median(cosines):.3f}", file=sys.stderr)
        self.centre = unit(projected).mean(axis=0)

    def has(self, word: str) -> bool:
        return xxhash.xxh3_64_intdigest(word.encode()) in self.rows

    def encode(self, words: list[str], lang: str) -> Matrix:
        """The encoder's vectors, with a last column of ones for the projection's offset."""
        vectors = unit(encode_cached(words, self.cache_folder / f"{lang}.npz").astype(np.float32))
        return np.hstack([vectors, np.ones((len(words), 1), np.float32)])

    def vectors(self, words: list[str], lang: str) -> Matrix:
        """What all words of a language share says nothing of their meaning, and is taken off."""
        projected = unit(self.encode(words, lang) @ self.projection)
        return unit(projected - projected.mean(axis=0) + self.centre)


def frequencies_of_others(space: Space, named: list[str]) -> dict[str, float]:
    """The commonest words of the further languages, and those pieces that start no word of a named one."""
    shares: dict[str, float] = {}
    for lang in OTHERS_WITH_LISTS:
        for word, share in frequencies(lang, WORDS_OF_EACH_OTHER).items():
            shares[word] = max(share, shares.get(word, 0.0))
    known = {word for lang in named for word in frequencies(lang, LISTED_WORDS) if len(word) < 14}
    vocabulary = json.loads(Path(hf_hub_download(ENCODER, "tokenizer.json")).read_text("utf-8"))["model"][
        "vocab"
    ]
    pieces: dict[str, float] = {}
    for piece, log_probability in sorted(vocabulary, key=lambda entry: -entry[1]):
        word = piece[1:].lower()
        is_start = (
            piece[0] == "▁" and len(word) >= 3 and word[0].isalpha() and script(word) in SCRIPTS_OF_OTHERS
        )
        is_new = word not in shares and word not in known and not space.has(word)
        if is_start and is_new and len(pieces) < PIECES:
            pieces.setdefault(word, min(PIECE_SHARE_FACTOR * math.exp(log_probability), 5e-3))
    return dict(sorted((shares | pieces).items(), key=lambda entry: -entry[1]))


def words_to_encode(lang: str, folder: Path) -> list[str]:
    if lang in UNKNOWN_TO_THE_ENCODER:
        return []
    if listed := frequencies(lang, ENCODED_WORDS):
        return list(listed)
    entries = (folder / "dictionary.tsv").read_text("utf-8").splitlines()
    return list(
        dict.fromkeys(word for entry in entries for word in entry.split("\t")[0].split() if len(word) < 16)
    )


def write_vectors(path: Path, words: list[str], vectors: Matrix) -> None:
    cells = np.array([f"{value:4}".encode() for value in range(-99, 100)])
    rows = cells[np.clip(np.rint(250 * vectors), -99, 99).astype(int) + 99]
    path.write_bytes(
        b"".join(word.encode() + row.tobytes() + b"\n" for word, row in zip(words, rows, strict=True))
    )


def main() -> None:
    stored, work = map(Path, sys.argv[1:3])
    languages = sys.argv[3:]
    torch.set_num_threads(1)
    (work / "encoded").mkdir(exist_ok=True)
    space = Space(stored, work / "encoded")
    for lang in languages:
        folder = work / lang
        folder.mkdir(exist_ok=True)
        shares = (
            frequencies_of_others(space, languages) if lang == "other" else frequencies(lang, LISTED_WORDS)
        )
        lines = (f"{word}\t{share:.3g}\n" for word, share in shares.items())
        (folder / "frequencies.tsv").write_text("".join(lines), encoding="utf-8")
        words = list(shares) if lang == "other" else words_to_encode(lang, folder)
        vectors = space.vectors(words, lang) if words else np.zeros((0, 128), np.float32)
        write_vectors(folder / "encoded.vec", words, vectors)
        print(f"{lang}: {len(shares)} words listed, {len(words)} encoded", file=sys.stderr)


if __name__ == "__main__":
    main()
