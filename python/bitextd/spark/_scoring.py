"""Aligns and judges the lines of a block, in the core."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ._cutting import Piece
from ._settings import core
from ._shared_keys import Array


class Columns(NamedTuple):
    """What the later steps know of a block's output records. `src/spark/columns.rs` describes each column."""

    lang_pairs: Array
    has_passed: Array
    repeat_keys: Array
    repeat_key_counts: Array
    phrases: Array
    phrase_counts: Array
    length_discounts: Array
    site_keys: Array
    lean_steps: Array


_COLUMN_TYPES: dict[str, Any] = {
    "lang_pairs": np.uint64,
    "has_passed": np.bool_,
    "repeat_keys": np.uint64,
    "repeat_key_counts": np.uint32,
    "phrases": np.uint64,
    "phrase_counts": np.uint32,
    "length_discounts": np.float32,
    "site_keys": np.uint64,
    "lean_steps": np.int64,
}


class ScoredBlock(NamedTuple):
    packed_records: list[bytes]
    """For each piece of the input, its output records as compressed lines of JSON."""
    columns: Columns
    first_invalid: str | None
    notes: set[str]

    def pieces(self, *columns: Array) -> Iterator[tuple[str, list[bytes]]]:
        """Gives the records piece by piece, with their part of `lang_pairs` and of each of `columns`."""
        start = 0
        for packed in self.packed_records:
            records = zlib.decompress(packed).decode()
            end = start + records.count("\n")
            yield records, [column[start:end].tobytes() for column in (self.columns.lang_pairs, *columns)]
            start = end


def score_block(pieces: list[Piece], settings: str, is_export: bool) -> ScoredBlock:
    packed_records = []
    column_bytes = {name: bytearray() for name in Columns._fields}
    first_invalid = None
    notes = set()
    for piece in pieces:
        scored = core(settings).score(
            piece.lines, piece.file_name, piece.first_number, piece.langs, is_export
        )
        packed_records.append(zlib.compress(scored["records"], level=1))
        for name, column in column_bytes.items():
            column.extend(scored[name])
        first_invalid = first_invalid or scored["first_invalid"]
        notes.update(scored["notes"])
    arrays = {name: np.frombuffer(column, _COLUMN_TYPES[name]) for name, column in column_bytes.items()}
    return ScoredBlock(packed_records, Columns(**arrays), first_invalid, notes)
