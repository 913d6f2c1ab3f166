"""What a word is looked up by. The core's `syntax/network/affixes.rs` does the same."""

from __future__ import annotations

import unicodedata
from collections.abc import Container
from enum import IntEnum
from functools import cache

from xxhash import xxh3_64_intdigest

LONGEST_PIECE = 12
FULL_WIDTH = {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
MARKS = FULL_WIDTH | dict(
    zip("‘’‚‹›´“”„«»「」『』。｡、【】‐‑−", '\'\'\'\'\'\'"""""""""..,[]---', strict=True)
)


class Slot(IntEnum):
    WORD = 0
    BEGINNING = 1
    ENDING = 2
    FIRST_LETTER = 3
    LAST_LETTERS = 4
    SHAPE = 5


Clue = tuple[Slot, str]


@cache
def spell_character(character: str) -> str:
    if unicodedata.category(character).startswith("N"):
        return "0"
    return character.lower()[0] if character.isalpha() else MARKS.get(character, character)


def spell(word: str) -> str:
    return "".join(map(spell_character, word))


def shape(word: str) -> Clue:
    """Whether the first and the last character are capitals, and whether there is a letter and a digit."""
    facts = [word[0].isupper(), word[-1].isupper(), any(map(str.isalpha, word)), "0" in spell(word)]
    return Slot.SHAPE, "".join("y" if fact else "n" for fact in facts)


def letters(spelling: str) -> list[Clue]:
    """The first letter, and the last one, two and three. The text is empty where the word is too short."""
    last = [spelling[-length:] if len(spelling) >= length else "" for length in (1, 2, 3)]
    return [(Slot.FIRST_LETTER, spelling[:1]), *((Slot.LAST_LETTERS, text) for text in last)]


def longest_beginning(spelling: str, known: Container[str]) -> str:
    lengths = range(min(len(spelling), LONGEST_PIECE), 0, -1)
    return next((spelling[:length] for length in lengths if spelling[:length] in known), "")


def longest_ending(spelling: str, known: Container[str]) -> str:
    """An ending is never the whole word."""
    lengths = range(min(len(spelling) - 1, LONGEST_PIECE), 0, -1)
    return next((spelling[-length:] for length in lengths if spelling[-length:] in known), "")


def key(clue: Clue) -> int:
    slot, text = clue
    return (int(xxh3_64_intdigest(text.encode())) + slot) % 2**32


def stored_keys(word: str, known: Container[int]) -> list[int]:
    """The keys of the rows that make up a word's input, among those that a file has."""
    spelling = spell(word)
    clues = [shape(word), (Slot.WORD, spelling)]
    if key(clues[-1]) not in known:
        lengths = range(min(len(spelling), LONGEST_PIECE), 0, -1)
        beginnings = [(Slot.BEGINNING, spelling[:length]) for length in lengths]
        endings = [(Slot.ENDING, spelling[-length:]) for length in lengths if length < len(spelling)]
        for longest_first in (beginnings, endings):
            clues += [clue for clue in longest_first if key(clue) in known][:1]
        clues += letters(spelling)
    return [key(clue) for clue in clues if clue[1] and key(clue) in known]
