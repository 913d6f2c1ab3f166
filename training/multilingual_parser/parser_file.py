"""One language's network as a `.parser` file, for the core's `syntax/network/model.rs`."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from corpus import ROW_COLUMNS
from fitting import JointRows
from parser_network import INPUT, OUTPUTS, STATE, Layers, Network
from spelling_clues import Slot, key
from torch import Tensor
from word_rows import WordRows
from xxhash import xxh3_64_intdigest

MAGIC = b"BTXDPNET"
FORMAT_OF_STATE_SIZE = {64: 2, 32: 4}
# The language, and then the four that hold the rows.
SECTIONS_BEFORE_LAYERS = 5
ZERO_WEIGHT = 7.5
STEPS_IN_ROOT_MEAN_SQUARE = 3
"""Steps of this size lose least when normally distributed weights are rounded to four bits."""


def stored_rows(network: Network, joint: JointRows, lang: str, rows: WordRows) -> Tensor:
    """The row of a word takes in those of its parts, so that nothing more is looked up for it."""
    numbers = torch.zeros(len(rows.clues), ROW_COLUMNS, dtype=torch.long)
    for number, (slot, text) in enumerate(rows.clues):
        if slot == Slot.WORD:
            numbers[number, :-1] = torch.tensor(rows.of_spelling(text))
        else:
            numbers[number, slot] = number
    return joint.inputs(network.eval(), numbers[1:] + joint.first_row[lang]).float()


def in_four_bits(table: Tensor) -> Iterator[Tensor]:
    steps = table.square().mean(1).sqrt() / STEPS_IN_ROOT_MEAN_SQUARE
    unit = steps.max() / 255
    scales = (steps / unit).round().clamp(min=1)
    weights = (table / (unit * scales[:, None]) + ZERO_WEIGHT).round().clamp(0, 15).to(torch.uint8)
    yield unit
    yield scales.to(torch.uint8)
    yield weights[:, : INPUT // 2] | weights[:, INPUT // 2 :] << 4


def in_eight_bits(matrix: Tensor) -> Iterator[Tensor]:
    scales = matrix.abs().amax(1).clamp(min=1e-9) / 127
    yield scales
    yield (matrix / scales[:, None]).round().to(torch.int8)


def weights_and_biases(layers: Layers) -> Iterator[tuple[Tensor, Tensor]]:
    for lstm in layers.lstms:
        for part in ("ih_l0", "hh_l0", "ih_l0_reverse", "hh_l0_reverse"):
            yield getattr(lstm, f"weight_{part}").data, getattr(lstm, f"bias_{part}").data
    stored_outputs = sum(OUTPUTS[:-1])
    yield layers.exit.weight.data[:stored_outputs], layers.exit.bias.data[:stored_outputs]


def write(network: Network, joint: JointRows, lang: str, rows: WordRows, path: Path) -> None:
    sections = [lang.encode(), b"".join(struct.pack("<I", key(clue)) for clue in rows.clues[1:])]
    with torch.no_grad():
        sections += [part.numpy().tobytes() for part in in_four_bits(stored_rows(network, joint, lang, rows))]
    write_with_layers(sections, network.layers, path)


def write_with_layers(first_sections: list[bytes], layers: Layers, path: Path) -> None:
    sections = list(first_sections)
    for weights, biases in weights_and_biases(layers):
        sections += [part.numpy().tobytes() for part in (*in_eight_bits(weights), biases)]
    body = b"".join(struct.pack("<Q", len(part)) + part + bytes(-len(part) % 8) for part in sections)
    version = FORMAT_OF_STATE_SIZE[layers.state]
    path.write_bytes(MAGIC + struct.pack("<QQ", version, xxh3_64_intdigest(body)) + body)


def numbers(section: bytes, kind: str) -> Tensor:
    return torch.tensor(np.frombuffer(section, kind))


def read_wide(path: Path) -> tuple[list[bytes], Layers]:
    """The sections before the layers, and the layers."""
    data, start, sections = path.read_bytes(), len(MAGIC) + 16, []
    while start < len(data):
        (length,) = struct.unpack_from("<Q", data, start)
        sections.append(data[start + 8 : start + 8 + length])
        start += 8 + length + -length % 8
    layers = Layers(STATE)
    matrices = iter(sections[SECTIONS_BEFORE_LAYERS:])
    for weights, biases in weights_and_biases(layers):
        weights.copy_(
            numbers(next(matrices), "<f4")[:, None] * numbers(next(matrices), "i1").view_as(weights)
        )
        biases.copy_(numbers(next(matrices), "<f4"))
    return sections[:SECTIONS_BEFORE_LAYERS], layers


def rows_by_key(first_sections: list[bytes]) -> dict[int, Tensor]:
    _, keys, unit, scales, packed = first_sections
    halves = numbers(packed, "u1").view(-1, INPUT // 2)
    steps = torch.cat([halves & 15, halves >> 4], 1) - ZERO_WEIGHT
    rows = numbers(unit, "<f4") * numbers(scales, "u1")[:, None] * steps
    return dict(zip(np.frombuffer(keys, "<u4").tolist(), rows, strict=True))
