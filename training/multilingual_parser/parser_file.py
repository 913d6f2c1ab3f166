"""Writes one language's network as a `.parser` file of format 2, for the core's `syntax/network/model.rs`."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path

import torch
from corpus import ROW_COLUMNS
from fitting import JointRows
from parser_network import INPUT, OUTPUTS, Network
from spelling_clues import Slot, key
from torch import Tensor
from word_rows import WordRows
from xxhash import xxh3_64_intdigest

MAGIC = b"BTXDPNET"
VERSION = 2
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


def in_eight_bits(matrix: Tensor, biases: Tensor) -> Iterator[Tensor]:
    scales = matrix.abs().amax(1).clamp(min=1e-9) / 127
    yield scales
    yield (matrix / scales[:, None]).round().to(torch.int8)
    yield biases


def tensors(network: Network, table: Tensor) -> Iterator[Tensor]:
    yield from in_four_bits(table)
    for layer in network.layers:
        for part in ("ih_l0", "hh_l0", "ih_l0_reverse", "hh_l0_reverse"):
            yield from in_eight_bits(getattr(layer, f"weight_{part}"), getattr(layer, f"bias_{part}"))
    stored_outputs = sum(OUTPUTS[:-1])
    yield from in_eight_bits(network.exit.weight[:stored_outputs], network.exit.bias[:stored_outputs])


def write(network: Network, joint: JointRows, lang: str, rows: WordRows, path: Path) -> None:
    sections = [lang.encode(), b"".join(struct.pack("<I", key(clue)) for clue in rows.clues[1:])]
    with torch.no_grad():
        table = stored_rows(network, joint, lang, rows)
        sections += [tensor.detach().numpy().tobytes() for tensor in tensors(network, table)]
    body = b"".join(struct.pack("<Q", len(part)) + part + bytes(-len(part) % 8) for part in sections)
    path.write_bytes(MAGIC + struct.pack("<QQ", VERSION, xxh3_64_intdigest(body)) + body)
