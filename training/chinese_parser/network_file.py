"""A Chinese network's file. The core's `models/syntax/network/model.rs` gives the order of its sections."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from learning import OUTPUTS
from student import HIDDEN, Layers
from torch import Tensor
from vocabulary import sections_of
from xxhash import xxh3_64_intdigest

FORMAT_OF_HIDDEN_SIZE = {64: 1, 32: 3}
# The relations, which come last, only help learning.
STORED_OUTPUTS = sum(OUTPUTS[:-1])


class Parser(NamedTuple):
    keys: list[int]
    """They are sorted, and each has a row."""
    rows: Tensor
    layers: Layers


def weights_and_biases(layers: Layers) -> Iterator[tuple[Tensor, Tensor]]:
    for lstm in layers.lstms:
        for direction in ("l0", "l0_reverse"):
            for source in ("ih", "hh"):
                name = f"{source}_{direction}"
                yield getattr(lstm, f"weight_{name}").data, getattr(lstm, f"bias_{name}").data
    yield layers.exit.weight.data[:STORED_OUTPUTS], layers.exit.bias.data[:STORED_OUTPUTS]


def quantised(matrix: Tensor) -> Iterator[bytes]:
    """A scale for each row, then the rows in 8 bits."""
    scales = matrix.abs().amax(1).clamp(min=1e-9) / 127
    yield scales.numpy().tobytes()
    yield (matrix / scales[:, None]).round().to(torch.int8).numpy().tobytes()


def unquantised(scales: bytes, weights: bytes) -> Tensor:
    row_scales = torch.tensor(np.frombuffer(scales, "<f4"))
    return row_scales[:, None] * torch.tensor(np.frombuffer(weights, np.int8)).reshape(len(row_scales), -1)


def write(parser: Parser, path: Path) -> None:
    sections = [b"zh", np.array(parser.keys, "<u8").tobytes(), *quantised(parser.rows)]
    for weights, biases in weights_and_biases(parser.layers):
        sections += [*quantised(weights), biases.numpy().tobytes()]
    body = b"".join(struct.pack("<Q", len(part)) + part + bytes(-len(part) % 8) for part in sections)
    version = FORMAT_OF_HIDDEN_SIZE[parser.layers.hidden]
    path.write_bytes(b"BTXDPNET" + struct.pack("<QQ", version, xxh3_64_intdigest(body)) + body)


def read_wide(path: Path) -> Parser:
    _, keys, scales, rows, *matrices = sections_of(path)
    layers = Layers(HIDDEN, dropout=0)
    for parameter in layers.exit.parameters():
        parameter.data.zero_()
    for n, (weights, biases) in enumerate(weights_and_biases(layers)):
        weights.copy_(unquantised(*matrices[3 * n : 3 * n + 2]))
        biases.copy_(torch.tensor(np.frombuffer(matrices[3 * n + 2], "<f4")))
    return Parser(np.frombuffer(keys, "<u8").tolist(), unquantised(scales, rows), layers)
