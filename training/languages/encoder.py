"""Encodes single words with the multilingual MiniLM, and keeps what it has encoded in a folder."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from transformers import AutoModel, AutoTokenizer

ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
BATCH = 256


@cache
def tokenizer() -> Any:
    return AutoTokenizer.from_pretrained(ENCODER)


@cache
def model() -> Any:
    """In 8 bits, which is far faster, and moves a vector less than storing it in 4 bits does."""
    exact = AutoModel.from_pretrained(ENCODER).eval()
    settings = {torch.nn.Linear: torch.ao.quantization.per_channel_dynamic_qconfig}
    return torch.ao.quantization.quantize_dynamic(exact, settings, inplace=True)


def encode(words: list[str]) -> NDArray[np.float16]:
    """Words with the same number of pieces share a batch, so nothing is spent on padding."""
    pieces = tokenizer()(words)["input_ids"]
    by_length = defaultdict(list)
    for position, ids in enumerate(pieces):
        by_length[len(ids)].append(position)
    vectors = np.zeros((len(words), 384), np.float16)
    for members in by_length.values():
        for start in range(0, len(members), BATCH):
            batch = members[start : start + BATCH]
            with torch.inference_mode():
                states = model()(torch.tensor([pieces[position] for position in batch])).last_hidden_state
            vectors[batch] = states.mean(dim=1).numpy()
    return vectors


def encode_cached(words: list[str], cache_file: Path) -> NDArray[np.float16]:
    """Encodes only those words that `cache_file` lacks, and adds them to it."""
    known: dict[str, NDArray[np.float16]] = {}
    if cache_file.exists():
        stored = np.load(cache_file)
        known = dict(zip(stored["words"].tolist(), stored["vectors"], strict=True))
    missing = [word for word in dict.fromkeys(words) if word not in known]
    if missing:
        known.update(zip(missing, encode(missing), strict=True))
        np.savez(cache_file, words=np.array(list(known)), vectors=np.array(list(known.values())))
    return np.array([known[word] for word in words])
