#!/usr/bin/env python3
"""Encode single words with the multilingual MiniLM: encode_words.py OUT.npz TEXT_FOLDER CEDICT.gz JIEBA_DICT

TEXT_FOLDER holds plain text in files named en.*.txt, de.*.txt and fr.*.txt. The vocabulary is their
words, the dictionary's commoner ones, and the whole words that open encoders know. The output has
the words, most frequent first, and one raw vector for each.
"""

from __future__ import annotations

import gzip
import json
import math
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import torch
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from transformers import AutoModel, AutoTokenizer

ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
LATIN = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿŒœ]{1,32}")
HAN = re.compile(r"[\u4e00-\u9fff]{1,4}")
WORDS_FROM_TEXT = {"en": 28_000, "de": 44_000, "fr": 32_000}
RARE = 2e-7


def text_frequencies(folder: Path, lang: str) -> dict[str, float]:
    """Each file counts by the root of its size, so that no large manual sets the frequencies."""
    shares: defaultdict[str, float] = defaultdict(float)
    total = 0.0
    for path in sorted(folder.glob(f"{lang}.*.txt")):
        counts: Counter[str] = Counter()
        for line in path.read_text(encoding="utf-8").splitlines():
            first, *rest = LATIN.findall(line) or ["a"]
            counts.update([first.lower(), *rest])
        size = math.sqrt(counts.total())
        total += size
        for word, count in counts.items():
            shares[word] += count / size
    commonest = sorted(shares, key=lambda word: (-shares[word], word))[: WORDS_FROM_TEXT[lang]]
    return {word: shares[word] / total for word in commonest}


def encoder_frequencies(model: str) -> dict[str, float]:
    """The words of a unigram vocabulary, with the probability that it gives them."""
    path = Path(hf_hub_download(model, "tokenizer.json"))
    pieces = json.loads(path.read_text(encoding="utf-8"))["model"]["vocab"]
    latin = {p[1:]: math.exp(s) for p, s in pieces if p[0] == "▁" and len(p) > 4 and LATIN.fullmatch(p[1:])}
    return latin | {p: math.exp(s) for p, s in pieces if HAN.fullmatch(p)}


def vocabulary(folder: Path, dictionary: Path, segmenter: Path) -> list[str]:
    frequency: dict[str, float] = {}
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(word: str, share: float) -> None:
        frequency[word.lower()] = max(frequency.get(word.lower(), 0.0), share)
        spellings[word.lower()][word] += math.ceil(share * 1e9)

    for lang in WORDS_FROM_TEXT:
        for word, share in text_frequencies(folder, lang).items():
            add(word, share)
    for word, share in encoder_frequencies("google-t5/t5-small").items():
        add(word, share)
    multilingual = encoder_frequencies(ENCODER)
    for rank, word in enumerate(sorted(multilingual, key=lambda word: -multilingual[word])):
        if rank < 14_000 or HAN.fullmatch(word):
            add(word, multilingual[word])
    for word in AutoTokenizer.from_pretrained("google-bert/bert-base-uncased").get_vocab():
        if len(word) > 2 and LATIN.fullmatch(word):
            add(word, RARE)

    with gzip.open(dictionary, "rt", encoding="utf-8") as lines:
        entries = [line.split(" ", 2) for line in lines if line[0] != "#"]
    glosses = Counter(word for _, _, rest in entries for word in LATIN.findall(re.sub(r"\[.*?\]", "", rest)))
    for word, count in glosses.items():
        if count >= 2 and word.islower():
            add(word, RARE)
    common = segmenter_frequencies(segmenter)
    listed = {word for _, word, _ in entries if HAN.fullmatch(word) and word in common}
    listed |= {word for word, share in common.items() if HAN.fullmatch(word) and share > 10 * RARE}
    for word in sorted(listed, key=lambda word: (-common[word], word))[:56_000]:
        add(word, common[word])
    ranked = sorted(frequency, key=lambda word: (-frequency[word], word))
    return [spellings[word].most_common(1)[0][0] for word in ranked]


def segmenter_frequencies(path: Path) -> dict[str, float]:
    rows = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
    total = sum(int(row[1]) for row in rows)
    return {row[0]: int(row[1]) / total for row in rows}


def encode(words: list[str]) -> NDArray[np.float16]:
    """Words with the same number of pieces share a batch, so nothing is spent on padding."""
    pieces = AutoTokenizer.from_pretrained(ENCODER)(words)["input_ids"]
    model = AutoModel.from_pretrained(ENCODER).eval()
    by_length = defaultdict(list)
    for n, ids in enumerate(pieces):
        by_length[len(ids)].append(n)
    vectors = np.zeros((len(words), model.config.hidden_size), np.float16)
    for length, members in sorted(by_length.items()):
        print(f"{len(members)} words of {length} pieces", file=sys.stderr)
        for start in range(0, len(members), 128):
            batch = members[start : start + 128]
            with torch.inference_mode():
                states = model(torch.tensor([pieces[n] for n in batch])).last_hidden_state
            vectors[batch] = states.mean(dim=1).numpy()
    return vectors


def main() -> None:
    out, folder, dictionary, segmenter = map(Path, sys.argv[1:])
    words = vocabulary(folder, dictionary, segmenter)
    print(f"{len(words)} words", file=sys.stderr)
    np.savez(out, words=np.array(words), vectors=encode(words))


if __name__ == "__main__":
    main()
