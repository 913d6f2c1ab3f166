"""A Transformer translator that is small enough to learn on one core."""

from __future__ import annotations

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

PADDING, UNKNOWN, START, END = range(4)
VOCABULARY_SIZE = 4000
MAX_PIECES = 96
WIDTH = 128
HEADS = 4
LAYERS = 2
PIECE_DROPOUT = 0.08


class Attention(nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(WIDTH)
        self.query = nn.Linear(WIDTH, WIDTH, bias=False)
        self.key_and_value = nn.Linear(WIDTH, 2 * WIDTH, bias=False)
        self.output = nn.Linear(WIDTH, WIDTH, bias=False)

    def forward(self, states: Tensor, visible: Tensor, memory: Tensor | None = None) -> Tensor:
        """Without a memory, the states attend to each other."""
        normed = self.norm(states)
        key, value = self.key_and_value(normed if memory is None else memory).chunk(2, dim=-1)
        by_head = [
            part.unflatten(-1, (HEADS, -1)).transpose(1, 2) for part in (self.query(normed), key, value)
        ]
        # On a CPU, attention is several times slower in 16 bits than in 32.
        with torch.autocast(states.device.type, enabled=False):
            attended = functional.scaled_dot_product_attention(*(part.float() for part in by_head), visible)
        return states + self.output(attended.transpose(1, 2).flatten(2))


class Layer(nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self, attends_to_source: bool) -> None:
        super().__init__()
        self.to_itself = Attention()
        self.to_source = Attention() if attends_to_source else None
        self.feed_forward = nn.Sequential(
            nn.LayerNorm(WIDTH), nn.Linear(WIDTH, 3 * WIDTH), nn.ReLU(), nn.Linear(3 * WIDTH, WIDTH)
        )

    def forward(self, states: Tensor, visible: Tensor, source: tuple[Tensor, Tensor] | None = None) -> Tensor:
        states = self.to_itself(states, visible)
        if self.to_source is not None and source is not None:
            memory, visible_in_source = source
            states = self.to_source(states, visible_in_source, memory)
        return states + self.feed_forward(states)


class Transformer(nn.Module):  # type: ignore[misc, unused-ignore]
    """Both languages and the output share one table of piece vectors."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces = nn.Embedding(VOCABULARY_SIZE, WIDTH)
        nn.init.normal_(self.pieces.weight, std=WIDTH**-0.5)
        angles = torch.arange(MAX_PIECES + 1)[:, None] * 1000 ** -torch.linspace(0, 1, WIDTH // 2)
        self.register_buffer("positions", torch.cat([angles.sin(), angles.cos()], dim=1))
        self.encoder = nn.ModuleList(Layer(attends_to_source=False) for _ in range(LAYERS))
        self.decoder = nn.ModuleList(Layer(attends_to_source=True) for _ in range(LAYERS))
        self.encoder_norm = nn.LayerNorm(WIDTH)
        self.decoder_norm = nn.LayerNorm(WIDTH)

    def embed(self, pieces: Tensor) -> Tensor:
        # Dropping whole pieces regularises at almost no cost. Ordinary dropout is slow on a CPU.
        scale = torch.full((*pieces.shape, 1), math.sqrt(WIDTH), device=pieces.device)
        scale = functional.dropout(scale, PIECE_DROPOUT, self.training)
        return self.pieces(pieces) * scale + self.positions[: pieces.shape[1]]

    def encode(self, source: Tensor) -> tuple[Tensor, Tensor]:
        """Gives the source's states, and which of them are not padding."""
        visible = (source != PADDING)[:, None, None, :]
        states = self.embed(source)
        for layer in self.encoder:
            states = layer(states, visible)
        return self.encoder_norm(states), visible

    def decode(self, prefix: Tensor, source: tuple[Tensor, Tensor]) -> Tensor:
        length = prefix.shape[1]
        visible = torch.ones(length, length, dtype=torch.bool, device=prefix.device).tril()
        states = self.embed(prefix)
        for layer in self.decoder:
            states = layer(states, visible, source)
        return self.decoder_norm(states)

    def loss(self, source: Tensor, target: Tensor, weights: Tensor) -> Tensor:
        """The mean cross-entropy of the target's pieces, each times the weight of its sentence."""
        states = self.decode(target[:, :-1], self.encode(source))
        is_piece = target[:, 1:] != PADDING
        logits = functional.linear(states[is_piece], self.pieces.weight)
        losses = functional.cross_entropy(logits, target[:, 1:][is_piece], reduction="none")
        return (losses * weights[:, None].expand_as(is_piece)[is_piece]).mean()

    def translate(self, source: Tensor) -> list[list[int]]:
        """Takes the likeliest piece at each step."""
        self.eval()
        memory, visible = self.encode(source)
        translations: list[list[int]] = [[] for _ in source]
        unfinished = torch.arange(len(source), device=source.device)
        prefix = torch.full((len(source), 1), START, device=source.device)
        for _ in range(min(source.shape[1] * 3 // 2 + 4, MAX_PIECES)):
            states = self.decode(prefix, (memory[unfinished], visible[unfinished]))
            best = functional.linear(states[:, -1], self.pieces.weight).argmax(dim=-1)
            goes_on = best != END
            unfinished = unfinished[goes_on]
            prefix = torch.cat([prefix, best[:, None]], dim=1)[goes_on]
            for number, piece in zip(unfinished.tolist(), prefix[:, -1].tolist(), strict=True):
                translations[number].append(piece)
            if not len(unfinished):
                break
        return translations
