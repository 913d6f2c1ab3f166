"""Numbers the lines of the input, and cuts it into blocks of about equal size.

The order of the input is that of its files' names, and then of their lines. Spark reads splits in any order,
so a first pass measures them, and a second one sends each line to its block.
"""

import itertools
import json
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pyspark.sql import Row

from ._blocks import Blocks
from ._messages import JobError
from ._source import Langs, Naming, Source

_PIECE_BYTES = 256 << 10

# Every block has a part for every other in each shuffle. So a large corpus gets larger blocks before it gets
# more than a thousand, and a small one gets enough for all cores to score.
_LEAST_BLOCK_BYTES = 256 << 10
_USUAL_BLOCK_BYTES = 32 << 20
_MOST_BLOCK_BYTES = 256 << 20
_MOST_USUAL_BLOCKS = 1000

_Split = tuple[str, int]


class Piece(NamedTuple):
    """Consecutive lines of one file, which are scored in one call."""

    file_name: str
    first_number: int
    langs: Langs
    lines: list[bytes]


class _SplitSize(NamedTuple):
    split: _Split
    lines: int
    bytes: int
    is_other_than_text: bool


class _SplitStart(NamedTuple):
    line_number: int
    offset_in_corpus: int


def cut_into_blocks(source: Source, block_count: int | None) -> Blocks[list[Piece]]:
    # Both passes use this one RDD, and so the same splits.
    rows = source.lines.rdd
    naming = source.naming
    sizes = sorted(rows.mapPartitions(_measure).collect())
    starts = {}
    corpus_bytes = 0
    for uri, splits_of_file in itertools.groupby(sizes, lambda size: size.split[0]):
        line_number = 1
        for size in splits_of_file:
            if size.is_other_than_text:
                raise JobError(
                    f"{naming.name_of(uri)} is not JSON Lines in UTF-8. If it is UTF-16, save it as UTF-8; "
                    "if it is compressed, use gzip or bzip2 and end its name with .gz or .bz2; and keep "
                    "Parquet in a folder of its own"
                )
            starts[size.split] = _SplitStart(line_number, corpus_bytes)
            line_number += size.lines
            corpus_bytes += size.bytes
    count = block_count or _block_count(corpus_bytes, rows.context.defaultParallelism)
    block_bytes = corpus_bytes // count + 1
    return Blocks.gather(rows.mapPartitions(lambda part: _pieces(part, starts, block_bytes, naming)), count)


def _block_count(corpus_bytes: int, cores: int) -> int:
    to_fill_all_cores = math.ceil(corpus_bytes / _USUAL_BLOCK_BYTES / cores) * cores
    count = min(to_fill_all_cores, _MOST_USUAL_BLOCKS, corpus_bytes // _LEAST_BLOCK_BYTES)
    return max(1, count, math.ceil(corpus_bytes / _MOST_BLOCK_BYTES))


def _by_split(rows: Iterable[Row]) -> Iterator[tuple[_Split, Iterator[bytes]]]:
    for split, rows_of_split in itertools.groupby(rows, lambda row: (row[0], row[1])):
        lines = (bytes(row[2]).removesuffix(b"\r") for row in rows_of_split)
        first_lines = list(itertools.islice(lines, 2))
        # As in `clean`, a lone CR ends a line only in a file that has no other line ends.
        if split[1] == 0 and len(first_lines) == 1:
            first_lines = first_lines[0].split(b"\r")
        yield split, itertools.chain(first_lines, lines)


def _measure(rows: Iterable[Row]) -> Iterator[_SplitSize]:
    for split, lines in _by_split(rows):
        first_line = next(lines)
        # UTF-16, Parquet and the headers of compressed files all have a NUL near their start. So may a file
        # whose first row is damaged, but that has records further on.
        is_other_than_text = split[1] == 0 and b"\0" in first_line[:32]
        line_count = byte_count = 0
        for line in itertools.chain([first_line], lines):
            line_count += 1
            byte_count += len(line) + 1
            is_other_than_text = is_other_than_text and not _is_record(line)
        yield _SplitSize(split, line_count, byte_count, is_other_than_text)


def _is_record(line: bytes) -> bool:
    try:
        return line.startswith(b"{") and bool(json.loads(line.decode()))
    except (RecursionError, ValueError):
        return False


def _pieces(
    rows: Iterable[Row], starts: dict[_Split, _SplitStart], block_bytes: int, naming: Naming
) -> Iterator[tuple[int, int, Piece]]:
    """Gives each piece behind its block and its offset in the corpus."""
    for split, lines in _by_split(rows):
        line_number, offset = starts[split]
        for first_line in lines:
            piece = Piece(naming.name_of(split[0]), line_number, naming.langs_of(split[0]), [first_line])
            piece_offset = offset
            block = offset // block_bytes
            piece_end = min(offset + _PIECE_BYTES, (block + 1) * block_bytes)
            offset += len(first_line) + 1
            while offset < piece_end and (line := next(lines, None)) is not None:
                piece.lines.append(line)
                offset += len(line) + 1
            line_number += len(piece.lines)
            yield block, piece_offset, piece
