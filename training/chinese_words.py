"""Writes jieba's dictionary as the table by which Chinese is cut into words.

Usage: chinese_words.py OUTPUT

Numbers are little-endian. The file starts with a count in four bytes, and then that many natural logarithms
of probabilities, in eight bytes each. The rest is a hash table with linear probing, of every word and every
beginning of a word. A slot has six bytes, and is 0 if it is empty. From its lowest bit on it holds:

- 13 bits that number the word's logarithm from 1, or are 0 for a mere beginning;
- one bit that is set if a longer word begins so;
- the low 34 bits of the hash.
"""

import math
import re
import struct
import sys
from pathlib import Path

import jieba

CHINESE = re.compile(r"[\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0002fa1f]+")
NUMBER_BITS = 13
CHECK_BITS = 34
SLOTS_PER_ENTRY = 1.5


def hash_of(word: str) -> int:
    """As in the core's `text/chinese_words.rs`."""
    value = 0
    for character in word:
        value = (value ^ ord(character)) * 0x9E3779B97F4A7C15 % 2**64
        value ^= value >> 32
    return value


def main(output: str) -> None:
    with jieba.get_dict_file() as lines:
        all_counts = {word: int(count) for word, count, _ in (line.decode().split() for line in lines)}
    counts = {word: count for word, count in all_counts.items() if CHINESE.fullmatch(word)}
    # The first logarithm is also that of a character which starts no word.
    distinct_counts = sorted({1, *counts.values()})
    number_of_count = {count: number for number, count in enumerate(distinct_counts, 1)}
    assert len(distinct_counts) < 1 << NUMBER_BITS
    beginnings = {word[:length] for word in counts for length in range(1, len(word))}

    # Common words go in first, so that they are found at the first try.
    entries = sorted(beginnings | counts.keys(), key=lambda text: (-counts.get(text, 0), text))
    slots = [0] * int(SLOTS_PER_ENTRY * len(entries))
    for text in entries:
        index = hash_of(text) * len(slots) >> 64
        while slots[index]:
            index = (index + 1) % len(slots)
        check = hash_of(text) % 2**CHECK_BITS
        number = number_of_count[counts[text]] if text in counts else 0
        slots[index] = (check << 1 | (text in beginnings)) << NUMBER_BITS | number

    log_total = math.log(sum(all_counts.values()))
    logarithms = [math.log(count) - log_total for count in distinct_counts]
    head = struct.pack(f"<I{len(logarithms)}d", len(logarithms), *logarithms)
    Path(output).write_bytes(head + b"".join(slot.to_bytes(6, "little") for slot in slots))


if __name__ == "__main__":
    main(*sys.argv[1:])
