"""The parser as a PyTorch module. The core's `syntax/network` computes the same in 8-bit numbers."""

from __future__ import annotations

from functools import cache

import torch
from annotated import RELATIONS, TAGS
from pieces import DIMENSIONS
from torch import Tensor, nn

INPUT = 48
STATE = 64
LAYERS = 2
EDGE_VECTOR = 64
DISTANCES = [1, 2, 3, 4, 6, 9, 16]
"""Where the classes of distance begin, on either side."""
OUTPUTS = [EDGE_VECTOR, EDGE_VECTOR, 2 * len(DISTANCES) + 1, len(TAGS), len(RELATIONS)]
"""The relations only help learning, and are not stored."""
PIECE_COLUMNS = 3
"""The first rows of a word are those that may have a piece's vector."""
PIECE_VECTOR_LENGTH = 12
OWN_ROW_DROPOUT = torch.tensor([0.3, 0.4, 0.4, 0.15, 0.1, 0.15, 0.25, 0.03])
"""This is for each of a word's rows. It trains those that must stand in for an unknown word."""


@cache
def distance_classes(length: int) -> Tensor:
    positions = torch.arange(length)
    offsets = positions - positions[:, None]
    return len(DISTANCES) + offsets.sign() * torch.bucketize(
        offsets.abs(), torch.tensor(DISTANCES), right=True
    )


class Layers(nn.Module):  # type: ignore[misc, unused-ignore]
    """All that follows a word's input."""

    def __init__(self, state: int) -> None:
        super().__init__()
        self.state = state
        sizes = [INPUT] + [2 * state] * (LAYERS - 1)
        self.lstms = nn.ModuleList(
            nn.LSTM(size, state, batch_first=True, bidirectional=True) for size in sizes
        )
        self.exit = nn.Linear(2 * state * LAYERS, sum(OUTPUTS))

    def forward(self, inputs: Tensor, dropout: float) -> tuple[Tensor, Tensor, Tensor]:
        """The scores of each word's heads, tags and relations, for sentences of one length."""

        def thinned(states: Tensor) -> Tensor:
            if not dropout:
                return states
            return states * nn.functional.dropout(torch.ones_like(states[:, :1]), dropout, self.training)

        states = [thinned(inputs.tanh())]
        for lstm in self.lstms:
            states.append(thinned(lstm(states[-1])[0]))
        outputs = self.exit(torch.cat(states[1:], -1)).float()
        dependent, head, by_distance, tags, relations = outputs.split(OUTPUTS, -1)
        classes = distance_classes(inputs.shape[1])
        with torch.autocast("cpu", enabled=False):
            products = dependent @ head.transpose(1, 2) * (classes != len(DISTANCES))
        return products + by_distance.gather(2, classes.expand(len(inputs), -1, -1)), tags, relations


class Network(nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self, own_row_count: int) -> None:
        super().__init__()
        self.own_rows = nn.Parameter(torch.zeros(own_row_count, INPUT))
        self.from_pieces = nn.Linear(PIECE_COLUMNS * DIMENSIONS, INPUT, bias=False)
        self.layers = Layers(STATE)

    def sum_rows(self, own_rows: Tensor, vectors: Tensor) -> Tensor:
        """Each word's input, from the numbers of its own rows and the vectors of its pieces."""
        weights = (own_rows != 0).float()
        if self.training:
            weights *= (torch.rand(own_rows.shape) > OWN_ROW_DROPOUT) / (1 - OWN_ROW_DROPOUT)
        own = nn.functional.embedding_bag(
            own_rows, self.own_rows, mode="sum", sparse=True, per_sample_weights=weights
        )
        return own + PIECE_VECTOR_LENGTH * self.from_pieces(vectors.flatten(1))
