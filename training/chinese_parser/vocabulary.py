"""Chinese words: how bitextd cuts, folds and keys them, and what is known of each without a treebank."""

from __future__ import annotations

import re
import struct
from collections.abc import Container
from pathlib import Path

import jieba
import numpy as np
import torch
from xxhash import xxh3_64_intdigest

HAN = re.compile(r"[\u3400-\u4dbf\u4e00-\u9fff〇々]+")
TOKEN = re.compile(rf"{HAN.pattern}|\d+(?:[.,:]\d+)*[A-Za-z]*|[A-Za-zÀ-ɏ][A-Za-zÀ-ɏ\d_]*|([-.…—])\1*|\S")
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# As in `text/fold.rs`, but for 、, which the parser tells from a comma.
FOLDED = FULL_WIDTH | str.maketrans("‘’“”«»「」『』。【】‐‑−", '\'\'"""""""".[]---')


def fold(word: str) -> str:
    return word.translate(FOLDED).lower()


def key(text: str) -> int:
    return int(xxh3_64_intdigest(text.encode()))


def tokens(text: str) -> list[str]:
    """Close to the pipeline's tokens."""
    runs = (match[0] for match in TOKEN.finditer(text))
    return [word for run in runs for word in (jieba.cut(run, HMM=False) if HAN.match(run) else [run])]


def finer(words: list[str], known: Container[str]) -> list[str]:
    """Close to the treebank's words, which leave 博物 and 馆 apart."""

    def parts(word: str) -> list[str]:
        if len(word) > 2 and word not in known and HAN.match(word):
            for at in (2, len(word) - 1, 1):
                if word[:at] in known and word[at:] in known:
                    return [word[:at], word[at:]]
        return [word]

    return [part for word in words for part in parts(word)]


def parts_of_speech() -> dict[str, str]:
    """The words of jieba's dictionary, commonest first."""
    with jieba.get_dict_file() as lines:
        rows = [line.decode().split() for line in lines]
    return {word: part for word, _, part in sorted(rows, key=lambda row: -int(row[1])) if HAN.fullmatch(word)}


def sections_of(path: Path) -> list[bytes]:
    """The sections of a model file, in the container of the core's `models/container.rs`."""
    data, at, sections = path.read_bytes(), 24, []
    while at < len(data):
        (length,) = struct.unpack_from("<Q", data, at)
        sections.append(data[at + 8 : at + 8 + length])
        at += 8 + length + -length % 8
    return sections


def vectors(path: Path, words: list[str]) -> dict[str, torch.Tensor]:
    """Those of `words` that a `words.vectors` file has, at length 1."""
    sections = sections_of(path)
    rows = {key: row for row, key in enumerate(np.frombuffer(sections[0], "<u8").tolist())}
    packed = np.frombuffer(sections[2], np.uint8).reshape(len(rows), -1)
    table = torch.nn.functional.normalize(torch.tensor(np.hstack([packed & 15, packed >> 4])) - 7.5)
    return {word: table[rows[key(word)]] for word in words if key(word) in rows}
