"""Adds up what the kept pairs of each site say of machine translation."""

from typing import NamedTuple

import numpy as np

from ._blocks import Blocks
from ._scoring import Columns
from ._shared_keys import Array, SharedKeys, distinct_keys


class _Sites(NamedTuple):
    keys: Array
    key_indices: Array
    """Each record has two: for its site, and for its site in its language pair."""
    tallies: Array
    """For each key, the block's kept pairs and the sum of their leans."""


def site_tallies(columns: Blocks[Columns], is_kept: Blocks[Array]) -> Blocks[Array]:
    """Gives each record the tallies of its two keys, over the whole corpus."""
    sites = columns.map(_tally, is_kept).store()
    totals = SharedKeys.of(sites.map(lambda own: own.keys)).totals(sites.map(lambda own: own.tallies))
    return sites.map(lambda own, total: total[own.key_indices], totals).store(checkpoint=True)


def _tally(columns: Columns, is_kept: Array) -> _Sites:
    keys, indices = distinct_keys(columns.site_keys)
    key_indices = indices.reshape(-1, 2)
    kept_indices = key_indices[is_kept]
    tallies = np.zeros((len(keys), 2), np.int64)
    np.add.at(tallies[:, 0], kept_indices, 1)
    np.add.at(tallies[:, 1], kept_indices, columns.lean_steps[is_kept, np.newaxis])
    return _Sites(keys, key_indices, tallies)
