"""Writes the table of common words by which the language of a short text is told.

Usage: common_words.py OUTPUT

The first line lists the languages. Each entry after it is a big-endian number of five bytes, in ascending
order: 28 bits of the word's hash, 6 for its language, and 6 for its frequency in eighths on the Zipf scale.
"""

import math
import sys
from pathlib import Path

import wordfreq
import xxhash

LANGUAGES = "ar bg ca cs da de en es fa fi fil fr he hr hu id is it lt lv mk ms nb nl pl pt ro ru sk sl sv"
LANGUAGES += " tr uk ur vi"
# wordfreq has one list for Bosnian, Croatian and Serbian.
LIST_BY_LANGUAGE = {"hr": "sh"}
WORDS_PER_LANGUAGE = 9_000
# English is one side of most pairs, so more of its words must be known.
ENGLISH_WORDS = 25_000


def entries_of(index: int, language: str) -> dict[int, int]:
    """The frequency of each of a language's words, under the leading bits of its entry."""
    frequencies = wordfreq.get_frequency_dict(LIST_BY_LANGUAGE.get(language, language), wordlist="small")
    words = sorted(filter(str.isalpha, frequencies), key=lambda word: (-frequencies[word], word))
    entries: dict[int, int] = {}
    for word in words[: ENGLISH_WORDS if language == "en" else WORDS_PER_LANGUAGE]:
        leading_bits = (xxhash.xxh3_64_intdigest(word.encode()) >> 36) << 6 | index
        entries.setdefault(leading_bits, min(63, round(8 * (9 + math.log10(frequencies[word])))))
    return entries


def main(output: str) -> None:
    numbers = [
        leading_bits << 6 | frequency
        for index, language in enumerate(LANGUAGES.split())
        for leading_bits, frequency in entries_of(index, language).items()
    ]
    table = b"".join(number.to_bytes(5, "big") for number in sorted(numbers))
    Path(output).write_bytes(LANGUAGES.encode() + b"\n" + table)


if __name__ == "__main__":
    main(*sys.argv[1:])
