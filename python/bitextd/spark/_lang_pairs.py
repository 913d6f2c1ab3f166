"""Sums for each language pair. They are few, so they pass through the driver."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ._blocks import Blocks
from ._shared_keys import Array, distinct_keys


class LangPairSums(NamedTuple):
    counts: dict[int, int]
    sums: dict[int, float]

    @staticmethod
    def of(lang_pairs: Blocks[Array], numbers: Blocks[Array]) -> LangPairSums:
        """Both have an entry for each pair."""
        result = LangPairSums(defaultdict(int), defaultdict(float))
        for sums_of_block in lang_pairs.map(_sums_of_block, numbers).collect():
            for lang_pair, count, total in sums_of_block:
                result.counts[lang_pair] += count
                result.sums[lang_pair] += total
        return result

    def count_for_each(self, lang_pairs: Array) -> Array:
        keys, indices = distinct_keys(lang_pairs)
        return np.array([self.counts[key] for key in keys.tolist()], np.uint64)[indices]

    def mean_for_each(self, lang_pairs: Array) -> Array:
        keys, indices = distinct_keys(lang_pairs)
        return np.array([self.sums[key] / self.counts[key] for key in keys.tolist()])[indices]


def _sums_of_block(lang_pairs: Array, numbers: Array) -> list[tuple[int, int, float]]:
    keys, indices = distinct_keys(lang_pairs)
    columns = (keys, np.bincount(indices), np.bincount(indices, numbers))
    return list(zip(*(column.tolist() for column in columns), strict=True))
