"""The parser as PyTorch modules. `models/syntax/network` computes the same in 8-bit numbers."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import torch
import vocabulary
from learning import OUTPUTS
from teacher import ENCODER
from torch import Tensor, nn
from transformers import AutoModel, AutoTokenizer

INPUT = 96
HIDDEN = 64
LAYERS = 3
DICTIONARY_WORDS = 45_000
# Rarer words and characters have only what follows from their vectors.
OWN_ROWS = 20_000
WORD, FIRST, LAST, SECOND, SHAPE = range(5)

Clue = tuple[int, str]


def shape(word: str) -> int:
    length = min(len(word), 5)
    if vocabulary.HAN.search(word):
        return length
    if any(map(str.isalpha, word)):
        return 16 + word[0].isupper() + 2 * word[-1].isupper()
    return 8 + length if any(map(str.isnumeric, word)) else 0


def clues(word: str) -> list[Clue]:
    """As in `models/syntax/network/spelling.rs`."""
    folded = vocabulary.fold(word)
    second = folded[1] if len(folded) > 2 else ""
    return list(enumerate([folded, folded[0], folded[-1], second, chr(shape(word))]))


def key(clue: Clue) -> int:
    slot, text = clue
    return vocabulary.key(text) if slot == WORD else (slot << 32 | ord(text)) * 0x9E3779B97F4A7C15 % 2**64


def character_vectors() -> dict[str, Tensor]:
    """BERT's own, along their 128 main directions."""
    pieces = {p: n for p, n in AutoTokenizer.from_pretrained(ENCODER).get_vocab().items() if len(p) == 1}
    table = AutoModel.from_pretrained(ENCODER, num_hidden_layers=1).get_input_embeddings().weight.detach()
    characters = sorted(pieces)
    rows = table[[pieces[character] for character in characters]]
    return dict(zip(characters, nn.functional.normalize(torch.pca_lowrank(rows, 128)[0]), strict=True))


class Rows(nn.Module):  # type: ignore[misc, unused-ignore]
    """A row for each clue: its own, plus what its vector and part of speech give. Row 0 is blank."""

    def __init__(self, seen: Counter[str], vectors_file: Path) -> None:
        super().__init__()
        parts = vocabulary.parts_of_speech()
        words = vocabulary.vectors(vectors_file, [*parts, *filter(vocabulary.HAN.match, seen)])
        characters = character_vectors()
        counts: Counter[Clue] = Counter()
        for word, count in seen.items():
            counts.update({clue: count for clue in clues(word) if clue[1]})
        own = [clue for clue, _ in counts.most_common(OWN_ROWS)]
        listed = [word for word in parts if word in words][:DICTIONARY_WORDS]
        listed += [word for word in seen if word in words or word in parts]
        others = [
            (slot, text)
            for word in listed
            for slot, text in clues(word)
            if slot == WORD or text in characters
        ]
        self.clues = list(dict.fromkeys([(SHAPE + 1, "\0"), *own, *others]))
        self.numbers = {clue: n for n, clue in enumerate(self.clues)}

        kinds = {part: n + 1 for n, part in enumerate(sorted(set(parts.values())))}
        known = [words, characters, characters, characters, {}, {}]
        self.vectors = 8 * torch.stack([known[slot].get(text, torch.zeros(128)) for slot, text in self.clues])
        self.parts = torch.tensor(
            [kinds.get(parts.get(text, ""), 0) * (slot == WORD) for slot, text in self.clues]
        )
        self.projections = nn.Parameter(0.02 * torch.randn(SHAPE + 1, 128, INPUT))
        self.own = nn.Embedding(OWN_ROWS + 1, INPUT, padding_idx=0)
        self.by_part = nn.Embedding(len(kinds) + 1, INPUT, padding_idx=0)
        self.own.weight.data *= 0.03
        self.by_part.weight.data *= 0.2

    def find(self, words: list[str]) -> Tensor:
        return torch.tensor([[self.numbers.get(clue, 0) for clue in clues(word)] for word in words])

    def forward(self, numbers: Tensor) -> Tensor:
        """The sum of each word's five rows."""
        own = numbers * (numbers <= OWN_ROWS)
        if self.training:
            own = own * (torch.rand(own.shape) > torch.tensor([0.2, 0.15, 0.15, 0.15, 0]))
        projected = nn.functional.embedding(numbers, self.vectors).flatten(-2) @ self.projections.flatten(
            0, 1
        )
        return projected + self.own(own).sum(-2) + self.by_part(self.parts[numbers[..., WORD]])

    def table(self) -> Tensor:
        numbers = torch.zeros(len(self.clues), SHAPE + 1, dtype=torch.long)
        for n, (slot, _) in enumerate(self.clues[1:], 1):
            numbers[n, slot] = n
        return self.eval().forward(numbers)


class Layers(nn.Module):  # type: ignore[misc, unused-ignore]
    """All that follows a word's input."""

    def __init__(self, hidden: int, dropout: float) -> None:
        super().__init__()
        self.hidden = hidden
        self.dropout = dropout
        sizes = [INPUT] + [2 * hidden] * (LAYERS - 1)
        self.lstms = nn.ModuleList(
            nn.LSTM(size, hidden, batch_first=True, bidirectional=True) for size in sizes
        )
        self.exit = nn.Linear(2 * hidden * LAYERS, sum(OUTPUTS))

    def forward(self, inputs: Tensor) -> Tensor:
        states = [self.thinned(inputs)]
        for lstm in self.lstms:
            states.append(self.thinned(lstm(states[-1])[0]))
        return self.exit(torch.cat(states[1:], -1))

    def thinned(self, states: Tensor) -> Tensor:
        if not self.dropout:
            return states
        return states * nn.functional.dropout(torch.ones_like(states[:, :1]), self.dropout, self.training)


class Student(nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self, rows: Rows) -> None:
        super().__init__()
        self.rows = rows
        self.layers = Layers(HIDDEN, dropout=0.1)

    def forward(self, numbers: Tensor) -> Tensor:
        if self.training:
            numbers = numbers * (torch.rand(numbers.shape) > torch.tensor([0.07, 0.02, 0.02, 0.02, 0]))
        return self.layers(self.rows(numbers).tanh())
