"""One value for each block of the corpus, on the executors.

A block is a partition of an RDD, and its value is mostly a few large arrays. So Spark moves and stores bytes,
and never sees a row for a pair or an edge. All these RDDs have the same partitioner, and Spark reads their
union partition by partition: values of the same block meet without a shuffle.
"""

from __future__ import annotations

import gc
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from pyspark import RDD, StorageLevel, TaskContext
from pyspark.sql import SparkSession

Value = TypeVar("Value", covariant=True)
Result = TypeVar("Result")

# An element of an RDD is (block, (tag, order, part)). The tag tells which RDD of a union it is from.
_Element = tuple[int, tuple[int, Any, Any]]
_PartsByTag = dict[int, list[Any]]
_tags = itertools.count()

# A loop cuts its lineage this often. That bounds both the size of a task and the cost of a lost executor.
_ROUNDS_BETWEEN_CHECKPOINTS = 8

# A Python worker collects garbage after each task. With all modules to look through, that takes longer than a
# sweep over a small block.
if TaskContext.get() is not None:
    gc.freeze()


def set_checkpoint_folder(spark: SparkSession, folder: str) -> None:
    spark.sparkContext.setCheckpointDir(folder)
    # Otherwise a job saves only the last checkpoint of a chain.
    spark.sparkContext.setLocalProperty("spark.checkpoint.checkpointAllMarkedAncestors", "true")


class Blocks(Generic[Value]):
    """Nothing is computed before it is needed, and a chain of `map` runs in one call of Python."""

    def __init__(
        self, count: int, sources: dict[int, RDD[_Element]], evaluate: Callable[[_PartsByTag], Value]
    ) -> None:
        self.count = count
        self._sources = sources
        self._evaluate = evaluate

    @staticmethod
    def gather(parts: RDD[tuple[int, Any, Result]], count: int) -> Blocks[list[Result]]:
        """Takes (block, order, part), and gives each block its parts in their order. This is a shuffle."""
        tag = next(_tags)
        elements = parts.map(lambda part: (part[0], (tag, part[1], part[2]))).partitionBy(count)
        return Blocks(count, {tag: elements}, lambda parts_by_tag: parts_by_tag[tag])

    def map(self, function: Callable[..., Result], *others: Blocks[Any]) -> Blocks[Result]:
        """Calls `function` with each block's value, and then with its value in each of `others`."""
        arguments = [blocks._evaluate for blocks in (self, *others)]
        sources = {tag: rdd for blocks in (self, *others) for tag, rdd in blocks._sources.items()}
        return Blocks(self.count, sources, lambda parts: function(*(value(parts) for value in arguments)))

    def exchange(self: Blocks[Sequence[Result]]) -> Blocks[list[Result]]:
        """Each block has a part for every block. Gives each the parts that are for it, by their sender."""

        def send(sender: int, values: Iterable[Sequence[Result]]) -> Iterator[tuple[int, int, Result]]:
            [parts] = values
            return ((recipient, sender, part) for recipient, part in enumerate(parts))

        return Blocks.gather(self.as_rdd().mapPartitionsWithIndex(send), self.count)

    def store(self, *, checkpoint: bool = False) -> Blocks[Value]:
        """Keeps each value on its executor's disk, once it has been computed.

        With `checkpoint`, the first job that uses the values also copies them to the job's own folder. They
        then outlive their executor, and Spark forgets how they were made.
        """
        tag = next(_tags)
        elements = self.as_rdd().mapPartitionsWithIndex(
            lambda block, values: ((block, (tag, 0, value)) for value in values), preservesPartitioning=True
        )
        elements.persist(StorageLevel.DISK_ONLY)
        if checkpoint:
            elements.checkpoint()
        return Blocks(self.count, {tag: elements}, lambda parts_by_tag: parts_by_tag[tag][0])

    def store_round(self, number: int) -> Blocks[Value]:
        """Stores the state that a loop has after its round `number`."""
        return self.store(checkpoint=number % _ROUNDS_BETWEEN_CHECKPOINTS == 0)

    def release(self) -> None:
        """Frees the disk of values that were stored. Spark can still make them again."""
        for rdd in self._sources.values():
            rdd.unpersist()

    def collect(self) -> list[Value]:
        """Brings the values to the driver, so they must be small."""
        return list(self.as_rdd().collect())

    def as_rdd(self) -> RDD[Value]:
        evaluate = self._evaluate

        def value_of_block(elements: Iterable[_Element]) -> Iterator[Value]:
            parts_by_tag: _PartsByTag = defaultdict(list)
            # A task that runs again may get its parts in another order, and must give the same sums.
            for _, (tag, _, part) in sorted(elements, key=lambda element: element[1][:2]):
                parts_by_tag[tag].append(part)
            yield evaluate(parts_by_tag)

        union, *others = self._sources.values()
        for rdd in others:
            union = union.union(rdd)
        return union.mapPartitions(value_of_block, preservesPartitioning=True)
