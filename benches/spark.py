#!/usr/bin/env python3
"""Time the Spark job's walk on two executors with small heaps: spark.py [PAIRS...]

Run it with a Python that has the package and its extra `spark`. It needs Linux, and about 2 KB of TMPDIR for
each pair. The pairs are generated as in benches/weigh/generate.rs, so nothing is scored. What is timed starts
at their phrase pairs, on the executors' disks, and ends at their weights. Spark is warmed up before.
"""

from __future__ import annotations

import argparse
import contextlib
import functools
import os
import threading
import time
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from bitextd.spark._blocks import Blocks, set_checkpoint_folder
from bitextd.spark._scoring import Columns
from bitextd.spark._session import start_spark
from bitextd.spark._shared_keys import Array
from bitextd.spark._walk import find_weights
from pyspark.sql import SparkSession

PAIRS_PER_BLOCK = 100_000
HEAP_MIB = 512
MEAN_OCCURRENCES = 23
EXPONENT = 1.17
OFFSET = 245


def hashed(numbers: Array) -> Array:
    """The last step of SplitMix64."""
    mixed = numbers.view(np.uint64).copy()
    for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)]:
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    return mixed


def generated_block(numbers: list[int], pairs: int) -> Columns:
    chance = np.random.default_rng(numbers)
    counts = np.rint(chance.gamma(2, MEAN_OCCURRENCES / 2, pairs)).astype(np.uint32)
    phrases = hashed(np.floor(OFFSET * (1 - chance.random(counts.sum())) ** (-1 / (EXPONENT - 1))))
    # Equal phrase pairs of a pair must be side by side.
    pair_numbers = np.repeat(np.arange(pairs, dtype=np.uint64), counts)
    phrases = phrases[np.argsort(pair_numbers << np.uint64(44) | phrases >> np.uint64(20))]
    discounts = ((2 + counts * 3 // 2) ** -0.1).astype(np.float32)
    unused = np.zeros(0)
    return Columns(
        lang_pairs=np.ones(pairs, np.uint64),
        has_passed=np.ones(pairs, bool),
        phrases=phrases,
        phrase_counts=counts,
        length_discounts=discounts,
        repeat_keys=unused,
        repeat_key_counts=unused,
        site_keys=unused,
        lean_steps=unused,
    )


class Process(NamedTuple):
    name: str
    parent: int
    cpu_seconds: float
    resident_bytes: int


class Watcher(threading.Thread):
    """Samples the descendants of this process. Nobody waits for Spark's workers, so no rusage has them."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.cpu_by_process: dict[int, float] = {}
        self.peak_bytes: dict[str, int] = defaultdict(int)
        self.lock = threading.Lock()

    def run(self) -> None:
        while True:
            for _ in range(10):
                self.cpu_seconds()
                time.sleep(0.5)
            self.note_peak("the disk", bytes_under(os.environ["SPARK_LOCAL_DIRS"]))

    def cpu_seconds(self) -> float:
        """Takes a sample, and gives the CPU time so far of all but this process, which does the sampling."""
        with self.lock:
            processes = all_processes()
            family = descendants(os.getpid(), processes)
            self.cpu_by_process.update({pid: processes[pid].cpu_seconds for pid in family})
            for jvm in (pid for pid in family if processes[pid].parent == os.getpid()):
                self.note_peak("the driver's JVM", processes[jvm].resident_bytes)
                for executor in (pid for pid in family if processes[pid].parent == jvm):
                    # A JVM that starts a program has a twin for a moment, which shares all its memory.
                    children = descendants(executor, processes)
                    members = [
                        executor,
                        *(pid for pid in children if processes[pid].name.startswith("python")),
                    ]
                    self.note_peak(
                        "an executor with its Python", sum(processes[pid].resident_bytes for pid in members)
                    )
            return sum(self.cpu_by_process.values())

    def note_peak(self, name: str, size: int) -> None:
        self.peak_bytes[name] = max(self.peak_bytes[name], size)


def bytes_under(folder: str) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                total += os.path.getsize(os.path.join(parent, name))
    return total


def all_processes() -> dict[int, Process]:
    processes = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            head, _, tail = path.read_text().rpartition(")")
        except OSError:
            continue
        fields = tail.split()
        seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        resident_bytes = int(fields[21]) * os.sysconf("SC_PAGE_SIZE")
        processes[int(path.parent.name)] = Process(
            head.partition("(")[2], int(fields[1]), seconds, resident_bytes
        )
    return processes


def descendants(root: int, processes: dict[int, Process]) -> list[int]:
    family = [root]
    for member in family:
        family += [pid for pid, process in processes.items() if process.parent == member]
    return family[1:]


def weigh(spark: SparkSession, pairs: int, watcher: Watcher) -> tuple[float, float]:
    """Gives the seconds on the CPU, and on the clock."""
    count = max(2, pairs // PAIRS_PER_BLOCK)
    numbers = spark.sparkContext.parallelize([(block, 0, block) for block in range(count)], 1)
    generate = functools.partial(generated_block, pairs=pairs // count)
    columns = Blocks.gather(numbers, count).map(generate).store()
    input_bytes = sum(columns.map(lambda own: sum(column.nbytes for column in own)).collect())
    is_kept = columns.map(lambda own: own.has_passed)
    priors = is_kept.map(lambda kept: kept.astype(np.float32))

    watcher.peak_bytes.clear()
    cpu_before = watcher.cpu_seconds() + time.thread_time()
    start = time.perf_counter()
    total_weight = sum(
        find_weights(columns, is_kept, priors, "{}").map(lambda own: own.sum(dtype=float)).collect()
    )
    cpu = watcher.cpu_seconds() + time.thread_time() - cpu_before
    wall = time.perf_counter() - start

    columns.release()
    assert abs(total_weight / (pairs // count * count) - 1) < 1e-4
    print(f"{pairs:,} pairs in {count} blocks, {input_bytes / 1e6:,.0f} MB")
    print(f"  {cpu:.1f} CPU seconds, and {wall:.0f} on the clock")
    for name, peak in sorted(watcher.peak_bytes.items()):
        print(f"  peak of {name}: {peak / 1e6:,.0f} MB", flush=True)
    return cpu, wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", type=int, nargs="*", default=[600_000, 6_000_000])
    sizes = sorted(parser.parse_args().pairs, reverse=True)
    watcher = Watcher()
    properties = {
        "spark.driver.memory": f"{HEAP_MIB}m",
        "spark.executor.memory": f"{HEAP_MIB}m",
        "spark.locality.wait": "0",
    }
    with TemporaryDirectory() as folder:
        os.environ["SPARK_LOCAL_DIRS"] = folder
        watcher.start()
        with start_spark(f"local-cluster[2,1,{HEAP_MIB}]", properties) as spark:
            set_checkpoint_folder(spark, folder)
            print("warming up:")
            weigh(spark, 2 * PAIRS_PER_BLOCK, watcher)
            # The JVMs keep getting faster, which must not favour the largest size.
            times = [weigh(spark, pairs, watcher) for pairs in sizes]
    cpu, wall = (most / least for most, least in zip(times[0], times[-1], strict=True))
    print(f"{sizes[0] / sizes[-1]:g} times the pairs: {cpu:.1f} times the CPU time, {wall:.1f} by the clock")
    print(f"load average: {os.getloadavg()[1]:.1f}; the figures by the clock need a quiet machine")


if __name__ == "__main__":
    main()
