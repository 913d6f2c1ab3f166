"""Reads and writes the files of lines and of tab-separated rows that the measurements use."""

from __future__ import annotations

import gzip
from collections.abc import Iterable
from pathlib import Path


def read_lines(path: Path) -> list[str]:
    """Only a line feed ends a line, since a sentence may hold Unicode's other separators."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return data.decode().removesuffix("\n").split("\n") if data else []


def read_rows(path: Path) -> list[list[str]]:
    return [line.split("\t") for line in read_lines(path)]


def read_pairs(path: Path) -> list[tuple[str, str]]:
    return [line.partition("\t")[::2] for line in read_lines(path)]


def write_lines(path: Path, lines: Iterable[str]) -> Path:
    """The file appears whole or not at all, so a script that is run again can trust those that it finds."""
    partial = path.with_suffix(".partial")
    with partial.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(line + "\n" for line in lines)
    return partial.rename(path)
