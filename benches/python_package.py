#!/usr/bin/env python3
"""Time the Python package against `bitextd score` on the same pairs: python_package.py BITEXTD

Run it with a Python that has the package. The text is read from $DATA, by default ../shared/data. Each
turn is a new process that reads the same file, so start-up counts on both sides. The best turn counts.
"""

from __future__ import annotations

import argparse
import gzip
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DATA = Path(os.environ.get("DATA", "../shared/data"))
TURNS = 3

USER_OF_THE_PACKAGE = """
import sys, bitextd
path, threads, size = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
scorer = bitextd.Scorer(threads=threads)
with open(path, encoding="utf-8", newline="\\n") as file:
    src, tgt = zip(*(line.rstrip("\\n").split("\\t") for line in file))
for start in range(0, len(src), size):
    scorer.score(src[start : start + size], tgt[start : start + size], "zh", "en")
"""


def seconds(command: list[str]) -> tuple[float, float]:
    """On the clock, and on the CPU."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    wall = time.perf_counter() - start
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--pairs", type=int, default=50_000)
    arguments = parser.parse_args()
    corpora = sorted((DATA / "parallel" / "zh-en").glob("*.tsv.gz"))
    lines = [line for path in corpora for line in gzip.decompress(path.read_bytes()).splitlines()]
    sample = (lines[n * len(lines) // arguments.pairs] for n in range(arguments.pairs))

    with tempfile.NamedTemporaryFile(suffix=".tsv") as file:
        file.writelines(b"\t".join(line.split(b"\t")[:2]) + b"\n" for line in sample)
        file.flush()
        for threads in sorted({1, os.cpu_count() or 1}):
            options = f"--src-lang zh --tgt-lang en --threads {threads}".split()
            package = [sys.executable, "-c", USER_OF_THE_PACKAGE, file.name, str(threads)]
            commands = {"the command": [arguments.bitextd, "score", file.name, *options]}
            for size in [arguments.pairs, 1000, 50]:
                commands[f"Python, in calls of {size}"] = [*package, str(size)]
            turns = [{name: seconds(command) for name, command in commands.items()} for _ in range(TURNS)]
            best = {name: [min(turn[name][kind] for turn in turns) for kind in (0, 1)] for name in commands}
            command_wall, command_cpu = best["the command"]
            for name, (wall, cpu) in best.items():
                speed = f"{arguments.pairs / wall:,.0f} pairs a second"
                ratios = f"{command_wall / wall:.2f} by the clock and {command_cpu / cpu:.2f} by CPU time"
                print(f"threads {threads}, {name}: {speed}; of the command's speed, {ratios}")
    print(f"load average: {os.getloadavg()[1]:.1f}; the figures by the clock need a quiet machine")


if __name__ == "__main__":
    main()
