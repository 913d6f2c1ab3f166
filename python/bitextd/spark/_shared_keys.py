"""Sums by key over all blocks. Repeats, sites and the walk need nothing else of each other's blocks.

A block has a sorted array of distinct keys, and a number for each. The keys are hashes, and each block is the
*owner* of an equal range of them. Keys travel once, to find those that several blocks have. From then on a
sum is two shuffles of bare numbers, for these keys alone. However common a key is, its owner gets at most one
number from each block, so no key skews a task.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._blocks import Blocks

Array = NDArray[Any]


def distinct_keys(keys: Array) -> tuple[Array, Array]:
    """Gives the distinct keys in order, and the index among them of each of `keys`."""
    distinct, indices = np.unique(keys, return_inverse=True)
    return distinct, indices.astype(np.uint32)


class _Route(NamedTuple):
    """Which of a block's keys are shared, and whose they are."""

    indices: Array
    owner_starts: Array

    def for_owners(self, numbers: Array) -> list[Array]:
        return _cut(numbers[self.indices], self.owner_starts)

    def with_answers(self, numbers: Array, answers: list[Array]) -> Array:
        result = numbers.copy()
        result[self.indices] = np.concatenate(answers)
        return result


class _Register(NamedTuple):
    """An owner has a slot for each of its shared keys. `slots` has those of one sender after another."""

    slot_count: int
    slots: Array
    sender_starts: Array

    def add_up(self, numbers_by_sender: list[Array]) -> tuple[Array, list[Array]]:
        """Gives the total of each slot, and for each sender what its slots had before it."""
        first = numbers_by_sender[0]
        totals = np.zeros((self.slot_count, *first.shape[1:]), first.dtype)
        earlier_totals = []
        for slots, numbers in zip(_cut(self.slots, self.sender_starts), numbers_by_sender, strict=True):
            earlier_totals.append(totals[slots])
            totals[slots] = earlier_totals[-1] + numbers
        return totals, earlier_totals

    def totals(self, numbers_by_sender: list[Array]) -> list[Array]:
        return _cut(self.add_up(numbers_by_sender)[0][self.slots], self.sender_starts)

    def earlier_totals(self, numbers_by_sender: list[Array]) -> list[Array]:
        return self.add_up(numbers_by_sender)[1]


@dataclass
class SharedKeys:
    _routes: Blocks[_Route]
    _registers: Blocks[_Register]

    @staticmethod
    def of(keys: Blocks[Array]) -> SharedKeys:
        owner_count = keys.count
        sent_keys = keys.map(lambda own_keys: _cut(own_keys, _owner_starts(own_keys, owner_count)))
        registered = sent_keys.exchange().map(_register).store()
        routes = registered.map(lambda both: both[1]).exchange().map(_route)
        registers = registered.map(lambda both: both[0])
        shared = SharedKeys(routes.store(checkpoint=True), registers.store(checkpoint=True))
        shared._routes.map(lambda *_: None, shared._registers).collect()
        registered.release()
        return shared

    def among(self, is_wanted: Blocks[Array]) -> SharedKeys:
        """Gives the same for arrays that have only the wanted keys. Every shared key must be wanted."""

        def shortened(route: _Route, is_wanted: Array) -> _Route:
            new_indices = np.cumsum(is_wanted, dtype=np.uint32)[route.indices] - 1
            return route._replace(indices=new_indices)

        return SharedKeys(self._routes.map(shortened, is_wanted).store(checkpoint=True), self._registers)

    def totals(self, numbers: Blocks[Array]) -> Blocks[Array]:
        """Gives, for each key of a block, the sum over all blocks. A key may have a row of numbers."""
        answers = self._registers.map(_Register.totals, self._sent(numbers)).exchange()
        return self._routes.map(_Route.with_answers, numbers, answers)

    def earlier_totals(self, numbers: Blocks[Array]) -> Blocks[Array]:
        """Gives, for each key of a block, the sum over the blocks before it."""
        answers = self._registers.map(_Register.earlier_totals, self._sent(numbers)).exchange()
        return self._routes.map(_Route.with_answers, numbers.map(np.zeros_like), answers)

    def only_shared(self, numbers: Blocks[Array]) -> Blocks[Array]:
        """Gives the numbers that other blocks can see."""
        return self._routes.map(lambda route, own_numbers: own_numbers[route.indices], numbers)

    def release(self) -> None:
        self._routes.release()
        self._registers.release()

    def _sent(self, numbers: Blocks[Array]) -> Blocks[list[Array]]:
        return self._routes.map(_Route.for_owners, numbers).exchange()


def _cut(array: Array, starts: Array) -> list[Array]:
    """`starts` ends with the end of the last part."""
    bounds = starts.tolist()
    return [array[start:end] for start, end in zip(bounds, bounds[1:], strict=False)]


def _starts_of(parts: list[Array]) -> Array:
    return np.cumsum([0, *map(len, parts)])


def _owner_starts(keys: Array, owner_count: int) -> Array:
    least_keys = np.array([(owner << 64) // owner_count for owner in range(owner_count)], np.uint64)
    return np.append(np.searchsorted(keys, least_keys), len(keys))


def _register(keys_by_sender: list[Array]) -> tuple[_Register, list[Array]]:
    """Also tells each sender which of its keys are shared."""
    _, key_indices = distinct_keys(np.concatenate(keys_by_sender))
    has_slot = np.bincount(key_indices) > 1
    is_shared = has_slot[key_indices]
    slots = np.cumsum(has_slot, dtype=np.uint32)[key_indices[is_shared]] - 1
    sent_starts = _starts_of(keys_by_sender)
    sender_starts = np.searchsorted(np.flatnonzero(is_shared), sent_starts)
    return _Register(int(has_slot.sum()), slots, sender_starts), _cut(is_shared, sent_starts)


def _route(is_shared_by_owner: list[Array]) -> _Route:
    indices = np.flatnonzero(np.concatenate(is_shared_by_owner))
    return _Route(indices.astype(np.uint32), np.searchsorted(indices, _starts_of(is_shared_by_owner)))
