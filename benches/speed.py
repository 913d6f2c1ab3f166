#!/usr/bin/env python3
"""Time `bitextd clean` and its peers on the same text, and print the ratios: speed.py BITEXTD

Run it with a Python that has the peers (docs/speed.md). The text is read from $DATA, by default
../shared/data. The slow peers get an even sample of it. All take turns, and each has its best turn
counted, since other work on the host can slow a virtual core by half for a minute.
"""

from __future__ import annotations

import argparse
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple, TypeVar

from peers import CORPUS as PAIRS

DATA = Path(os.environ.get("DATA", "../shared/data"))
PEER_PAIRS = {"opusfilter": 10_000, "spacy+eflomal": 2_000, "minilm": 300}
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
TURNS = 3
T = TypeVar("T")


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


def cost(command: list[str]) -> Cost:
    """Measured by GNU time: a child of this process would count our memory as its own."""
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        timed = ["time", "-f", "%U %S %M", "-o", report.name, *command]
        subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        user, system, kilobytes = map(float, report.read().split())
    return Cost(user + system, time.perf_counter() - start, kilobytes / 1024)


def even(items: list[T], count: int) -> list[T]:
    return [items[n * len(items) // count] for n in range(count)]


def sample(lines: list[bytes], count: int, path: Path) -> str:
    path.write_bytes(b"".join(even(lines, count)))
    return str(path)


def peer_speed(peer: str, pairs: str, count: int) -> float:
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), peer, pairs]
    done = subprocess.run(command, env=os.environ | ONE_THREAD, stdout=subprocess.PIPE, check=True)
    return count / float(done.stdout.split()[-1])


def alignment(folder: Path, bench: list[str]) -> None:
    paths = sorted((DATA / "alignment").glob("*-zh-en.jsonl"))
    documents = [json.loads(line) for path in paths for line in path.read_bytes().splitlines()]
    sides = [[sentence for document in documents for sentence in document[side]] for side in ("src", "tgt")]
    rows = [f"{a}\t{b}\n".encode() for a, b in zip(*(even(side, 200) for side in sides), strict=True)]
    encoder = 2 * peer_speed("minilm", sample(rows, 200, folder / "sentences.tsv"), 200)
    ours = float(subprocess.run([*bench, "speed"], stdout=subprocess.PIPE, check=True).stdout.split()[0])
    print(f"alignment: {ours:,.0f} sentences a CPU second, {ours / encoder:.0f} times MiniLM's {encoder:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument(
        "--align", default="cargo bench -q --features internals --bench align --", metavar="COMMAND"
    )
    arguments = parser.parse_args()
    corpora = sorted((DATA / "parallel" / "zh-en").glob("*.tsv.gz"))
    lines = [
        line for path in corpora for line in gzip.decompress(path.read_bytes()).splitlines(keepends=True)
    ]

    def clean(threads: int, *files: str) -> Cost:
        languages = ["--src-lang", "zh", "--tgt-lang", "en"]
        return cost([arguments.bitextd, "clean", "--threads", str(threads), *languages, *files])

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pairs = sample(lines, PAIRS, folder / "pairs.tsv")
        ones, twos, speeds = [], [], dict.fromkeys(PEER_PAIRS, 0.0)
        for _ in range(TURNS):
            ones.append(clean(1, pairs))
            twos.append(clean(2, pairs))
            for peer, count in PEER_PAIRS.items():
                speed = peer_speed(peer, sample(lines, count, folder / "peer.tsv"), count)
                speeds[peer] = max(speeds[peer], speed)
        one, two = min(ones), min(twos)
        ours = PAIRS / one.cpu
        print(f"bitextd: {ours:,.0f} pairs a CPU second, {one.megabytes:.0f} MB")
        for peer, theirs in speeds.items():
            print(f"{peer}: {theirs:,.0f} pairs a CPU second; bitextd is {ours / theirs:.1f} times as fast")
        print(f"two threads: {one.wall / two.wall:.2f} times one, in {two.cpu / one.cpu:.2f} times the CPU")
        tenth = clean(1, sample(lines, PAIRS // 10, folder / "tenth.tsv"))
        print(f"ten times the input: {one.cpu / tenth.cpu:.1f} times the time")
        single = sample(lines, 1, folder / "one.tsv")
        median = sorted((clean(1, single) for _ in range(5)), key=lambda run: run.wall)[2]
        print(f"one pair: {median.wall:.2f} s, of which {median.cpu:.2f} s on the CPU")
        crawl = clean(2, *map(str, sorted((DATA / "crawl").glob("*-zh-en.jsonl.gz"))))
        print(f"the Chinese-English crawl: {crawl.cpu:.0f} CPU seconds, {crawl.megabytes:.0f} MB")
        alignment(folder, arguments.align.split())
    print(f"load average: {os.getloadavg()[1]:.1f}; the figures in wall time need a quiet machine")


if __name__ == "__main__":
    main()
