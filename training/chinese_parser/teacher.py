"""The slow, accurate parser that the shipped one learns from: a network on top of a frozen BERT."""

from __future__ import annotations

from itertools import accumulate

import torch
from learning import OUTPUTS
from torch import Tensor, nn
from transformers import AutoModel, AutoTokenizer

ENCODER = "google-bert/bert-base-chinese"
# The middle layers know most about syntax.
LAYERS = [5, 7, 8]
# For marks that BERT's vocabulary lacks.
SPELLINGS = {"“": "「", "”": "」", "—": "-", "…": "⋯"}


class Encoder:
    def __init__(self) -> None:
        self.tokenizer = AutoTokenizer.from_pretrained(ENCODER)
        self.model = AutoModel.from_pretrained(ENCODER, num_hidden_layers=LAYERS[-1]).bfloat16().eval()

    def characters(self, texts: list[str]) -> list[Tensor]:
        """A vector for each character of each text."""
        vectors: dict[int, Tensor] = {}
        order = sorted(range(len(texts)), key=lambda n: len(texts[n]))
        for start in range(0, len(order), 24):
            batch = order[start : start + 24]
            rows = [self.split(texts[n]) for n in batch]
            pieces = nn.utils.rnn.pad_sequence([torch.tensor(ids) for ids, _ in rows], batch_first=True)
            with torch.no_grad():
                layers = self.model(pieces, pieces > 0, output_hidden_states=True).hidden_states
            mixed = torch.stack([layers[n] for n in LAYERS]).mean(0)
            vectors |= {n: mixed[row, rows[row][1]] for row, n in enumerate(batch)}
        return [vectors[n] for n in range(len(texts))]

    def split(self, text: str) -> tuple[list[int], list[int]]:
        """BERT's pieces of a text, and the place of each character's piece."""
        spelled = "".join(SPELLINGS.get(c, c.lower()[0]) for c in text)
        encoding = self.tokenizer(spelled, truncation=True, max_length=512)
        return encoding["input_ids"], [encoding.char_to_token(n) or 0 for n in range(len(text))]


def word_vectors(characters: Tensor, words: list[str]) -> Tensor:
    """The vectors of each word's first and last characters, side by side."""
    bounds = torch.tensor([0, *accumulate(map(len, words))])
    return torch.cat([characters[bounds[:-1]], characters[bounds[1:] - 1]], -1)


class Teacher(nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self) -> None:
        super().__init__()
        self.entry = nn.Sequential(nn.Linear(2 * 768, 320), nn.Dropout(0.3))
        self.context = nn.LSTM(320, 160, 2, batch_first=True, bidirectional=True, dropout=0.3)
        self.exit = nn.Sequential(
            nn.Dropout(0.25), nn.Linear(640, 384), nn.GELU(), nn.Dropout(0.15), nn.Linear(384, sum(OUTPUTS))
        )

    def forward(self, words: Tensor) -> Tensor:
        if self.training:
            words = words * nn.functional.dropout(torch.ones_like(words[:, :1]), 0.25)
        entered = self.entry(words)
        return self.exit(torch.cat([entered, self.context(entered)[0]], -1))
