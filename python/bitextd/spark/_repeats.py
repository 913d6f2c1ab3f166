"""Drops duplicates, templates and rivals: exactly those that `clean` drops, which takes pairs one at a time.

Whether a pair is kept depends on the kept pairs before it, and on them only through how many each key has. So
each block takes its own pairs in order, from the counts that the blocks before it had in the last round.
After one round the first block is right, after two the second, and so on. Few pairs hang on such a chain, and
the rounds end as soon as one changes no count that another block can see.
"""

import functools
from typing import NamedTuple

import numpy as np

from ._blocks import Blocks
from ._messages import say
from ._scoring import Columns
from ._settings import core
from ._shared_keys import Array, SharedKeys, distinct_keys


class _PairKeys(NamedTuple):
    key_count: int
    key_indices: Array
    key_counts: Array
    has_passed: Array


class _Admission(NamedTuple):
    refusals: Array
    kept_by_key: Array
    """This counts the block's own pairs alone."""


def find_refusals(columns: Blocks[Columns], settings: str) -> Blocks[Array]:
    """Gives a number for each record: 0, or the core's code for why the pair is refused."""
    admit = functools.partial(_admit, settings)
    indexed = columns.map(_index_keys).store()
    shared = SharedKeys.of(indexed.map(lambda both: both[0]))
    pairs = indexed.map(lambda both: both[1]).store(checkpoint=True)
    none_earlier = pairs.map(lambda own: np.zeros(own.key_count, np.uint32))
    admission = pairs.map(admit, none_earlier).store()
    for round_number in range(2, columns.count + 1):
        before = admission
        admission = pairs.map(admit, shared.earlier_totals(_counts(before)))
        admission = admission.store_round(round_number)
        changes = shared.only_shared(_counts(admission).map(np.not_equal, _counts(before)))
        # No block comes after the last, so its counts matter to none.
        changed_counts = sum(changes.map(np.count_nonzero).collect()[:-1])
        say(f"repeats, round {round_number}: {changed_counts:,} counts changed")
        before.release()
        if changed_counts == 0:
            break
    refusals = admission.map(lambda last: last.refusals).store(checkpoint=True)
    refusals.map(len).collect()
    for stored in (indexed, pairs, admission, shared):
        stored.release()
    return refusals


def is_kept(columns: Columns, refusals: Array) -> Array:
    return np.asarray(columns.has_passed & (refusals == 0))


def _index_keys(columns: Columns) -> tuple[Array, _PairKeys]:
    keys, indices = distinct_keys(columns.repeat_keys)
    return keys, _PairKeys(len(keys), indices, columns.repeat_key_counts, columns.has_passed)


def _counts(admission: Blocks[_Admission]) -> Blocks[Array]:
    return admission.map(lambda own: own.kept_by_key)


def _admit(settings: str, pairs: _PairKeys, kept_earlier: Array) -> _Admission:
    arrays = (pairs.key_indices, pairs.key_counts, pairs.has_passed, kept_earlier)
    refusals, kept_so_far = core(settings).admit(*(array.tobytes() for array in arrays))
    return _Admission(np.frombuffer(refusals, np.uint8), np.frombuffer(kept_so_far, np.uint32) - kept_earlier)
