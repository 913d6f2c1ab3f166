"""The input vectors of XLM-RoBERTa's word pieces. They lie in one space for all languages."""

from __future__ import annotations

import json
import re
from pathlib import Path

import torch
from huggingface_hub import hf_hub_download
from safetensors import safe_open
from spelling_clues import spell

ENCODER = "FacebookAI/xlm-roberta-base"
DIMENSIONS = 256
WORD_START = "▁"
UNSPACED_SCRIPT = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]")


class Pieces:
    def __init__(self) -> None:
        vocabulary = json.loads(Path(hf_hub_download(ENCODER, "tokenizer.json")).read_text())["model"][
            "vocab"
        ]
        self.beginnings: dict[str, int] = {}
        self.endings: dict[str, int] = {}
        # The commonest piece comes first, and stands for all that are spelled like it.
        for number, (piece, _) in enumerate(vocabulary):
            spelling = spell(piece.removeprefix(WORD_START))
            if piece.startswith(WORD_START) or UNSPACED_SCRIPT.match(piece):
                self.beginnings.setdefault(spelling, number)
            if not piece.startswith(WORD_START):
                self.endings.setdefault(spelling, number)
        with safe_open(hf_hub_download(ENCODER, "model.safetensors"), "pt") as weights:
            self.table = weights.get_tensor("roberta.embeddings.word_embeddings.weight")
        _, directions = torch.linalg.eigh(self.table[:100_000:5].T.cov())
        self.main_directions = directions[:, -DIMENSIONS:]

    def vectors(self, numbers: list[int]) -> torch.Tensor:
        """What the pieces have in common is mostly their language, and is taken away."""
        vectors = self.table[numbers] @ self.main_directions
        return torch.nn.functional.normalize(vectors - vectors.mean(0))
