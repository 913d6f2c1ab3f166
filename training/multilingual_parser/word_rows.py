"""Chooses the words, pieces and letters that get a row in one language's file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

import torch
import wordfreq
from pieces import DIMENSIONS, Pieces
from spelling_clues import Clue, Slot, letters, longest_beginning, longest_ending, shape, spell

# These shares of the rows go to each kind of clue. Beginnings get the rest.
WORD_SHARE = 0.38
ENDING_SHARE = 0.14
LETTERS_SHARE = 0.12
LISTED_WORDS = 50_000
LISTED_TEXT_LENGTH = 300_000
"""Words are counted in the training sentences, and in so many tokens of the text that `wordfreq` counted."""
BLANK: Clue = (Slot.WORD, "")


def commonest(counts: dict[str, float], parts_of: Callable[[str], Iterable[str]], limit: float) -> list[str]:
    totals: dict[str, float] = {}
    for word, count in counts.items():
        for part in filter(None, parts_of(word)):
            totals[part] = totals.get(part, 0) + count
    return sorted(totals, key=lambda part: -totals[part])[: int(limit)]


def word_counts(lang: str, seen: Counter[str]) -> dict[str, float]:
    counts: dict[str, float] = dict(seen)
    if lang in wordfreq.available_languages():
        for word, frequency in list(wordfreq.get_frequency_dict(lang).items())[:LISTED_WORDS]:
            spelling = spell(word)
            counts[spelling] = counts.get(spelling, 0) + frequency * LISTED_TEXT_LENGTH
    return counts


class WordRows:
    """`clues` lists the rows, and `vectors` has the piece's vector for those that are one. Row 0 is blank."""

    def __init__(self, lang: str, forms: Counter[str], pieces: Pieces, row_count: int) -> None:
        seen: Counter[str] = Counter()
        for form, count in forms.items():
            seen[spell(form)] += count
        counts = word_counts(lang, seen)
        # A row for any other word would say no more than the word's parts do.
        telling = {
            word: count for word, count in counts.items() if seen[word] > 2 or word in pieces.beginnings
        }
        words = dict.fromkeys(commonest(telling, lambda word: [word], WORD_SHARE * row_count))
        others = {word: count for word, count in counts.items() if word not in words}
        endings = commonest(
            others, lambda word: [longest_ending(word, pieces.endings)], ENDING_SHARE * row_count
        )
        letter_counts = Counter(clue for word in seen for clue in letters(word) if clue[1])
        letter_clues = letter_counts.most_common(int(LETTERS_SHARE * row_count))

        self.clues = [BLANK, *sorted({shape(form) for form in forms})]
        self.clues += [clue for clue, count in letter_clues if count > 2]
        self.clues += [(Slot.WORD, word) for word in words] + [(Slot.ENDING, ending) for ending in endings]
        room = row_count - len(self.clues)
        beginnings = commonest(others, lambda word: [longest_beginning(word, pieces.beginnings)], room)
        self.clues += [(Slot.BEGINNING, beginning) for beginning in beginnings]

        self.numbers = {clue: number for number, clue in enumerate(self.clues)}
        self.whole_pieces = {word for word in words if word in pieces.beginnings}
        self.beginnings = set(beginnings)
        self.endings = set(endings)
        self.vectors = self.piece_vectors(pieces)

    def piece_vectors(self, pieces: Pieces) -> torch.Tensor:
        vectors = torch.zeros(len(self.clues), DIMENSIONS, dtype=torch.bfloat16)
        for slot, texts, known in (
            (Slot.WORD, sorted(self.whole_pieces), pieces.beginnings),
            (Slot.BEGINNING, sorted(self.beginnings), pieces.beginnings),
            (Slot.ENDING, sorted(self.endings), pieces.endings),
        ):
            rows = [self.numbers[slot, text] for text in texts]
            vectors[rows] = pieces.vectors([known[text] for text in texts]).bfloat16()
        return vectors

    def of_spelling(self, spelling: str) -> list[int]:
        """The rows of the word, its beginning, its ending and its letters. A whole piece is not cut up."""
        rest = "" if spelling in self.whole_pieces else spelling
        clues = [
            (Slot.WORD, spelling),
            (Slot.BEGINNING, longest_beginning(rest, self.beginnings)),
            (Slot.ENDING, longest_ending(rest, self.endings)),
            *letters(spelling),
        ]
        return [self.numbers.get(clue, 0) for clue in clues]

    def of_form(self, form: str) -> list[int]:
        return [*self.of_spelling(spell(form)), self.numbers.get(shape(form), 0)]
