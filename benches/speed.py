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
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import NamedTuple, TypeVar

from peers import CORPUS as PAIRS

DATA = Path(os.environ.get("DATA", "../shared/data"))
PEER_PAIRS = {"opusfilter": 10_000, "spacy+eflomal": 2_000, "minilm": 300}
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
TURNS = 3
OTHER_LANGS = ["de", "ru", "ja", "ar"]
TRAFILATURA = """
import json, sys, trafilatura
for line in open(sys.argv[1], encoding="utf-8"):
    trafilatura.extract(json.loads(line)["html"], include_comments=False)
"""
PEER_PAGES = 500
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


def peer_speed(peer: str, pairs: str, count: int, *lang: str) -> float:
    command = [sys.executable, str(Path(__file__).with_name("peers.py")), peer, pairs, *lang]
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


def lines_of(lang: str) -> list[bytes]:
    """All running text of a language with English. A dictionary's entries are no sentences."""
    paths = sorted((DATA / "parallel" / f"{lang}-en").glob("*.tsv.gz"))
    corpora = (gzip.decompress(path.read_bytes()) for path in paths if "wiktionary" not in path.name)
    return [line for corpus in corpora for line in corpus.splitlines(keepends=True)]


def clean(bitextd: str, lang: str, threads: int, *files: str) -> Cost:
    return cost([bitextd, "clean", f"--threads={threads}", f"--src-lang={lang}", "--tgt-lang=en", *files])


def against_peers(bitextd: str, folder: Path, lang: str, peers: list[str]) -> list[float]:
    """Prints the speeds, and gives how many times as fast as each peer `clean` is."""
    lines = lines_of(lang)
    count = min(PAIRS, len(lines))
    pairs = sample(lines, count, folder / "pairs.tsv")
    costs, speeds = [], dict.fromkeys(peers, 0.0)
    for _ in range(TURNS):
        costs.append(clean(bitextd, lang, 1, pairs))
        for peer in peers:
            peer_pairs = sample(lines, PEER_PAIRS[peer], folder / "peer.tsv")
            speed = peer_speed(peer, peer_pairs, PEER_PAIRS[peer], *([] if lang == "zh" else [lang]))
            speeds[peer] = max(speeds[peer], speed)
    ours = count / min(costs).cpu
    print(
        f"{lang}-en, {count:,} pairs: bitextd does {ours:,.0f} a CPU second, in {min(costs).megabytes:.0f} MB"
    )
    for peer, theirs in speeds.items():
        print(f"  {peer}: {theirs:,.0f} pairs a CPU second; bitextd is {ours / theirs:.1f} times as fast")
    return [ours / theirs for theirs in speeds.values()]


def against_rules(bitextd: str, folder: Path) -> None:
    ratios = [against_peers(bitextd, folder, lang, ["opusfilter"])[0] for lang in ["zh", *OTHER_LANGS]]
    print(f"the mean over {', '.join(OTHER_LANGS)}: {fmean(ratios[1:]):.1f} times as fast as OpusFilter")


def scaling(bitextd: str, folder: Path) -> None:
    lines = lines_of("zh")
    pairs = sample(lines, PAIRS, folder / "pairs.tsv")
    turns = [[clean(bitextd, "zh", threads, pairs) for threads in (1, 2)] for _ in range(TURNS)]
    one, two = map(min, zip(*turns, strict=True))
    print(f"two threads: {one.wall / two.wall:.2f} times one, in {two.cpu / one.cpu:.2f} times the CPU")
    tenth = clean(bitextd, "zh", 1, sample(lines, PAIRS // 10, folder / "tenth.tsv"))
    print(f"ten times the input: {one.cpu / tenth.cpu:.1f} times the time")
    single = sample(lines, 1, folder / "one.tsv")
    median = sorted((clean(bitextd, "zh", 1, single) for _ in range(5)), key=lambda run: run.wall)[2]
    print(f"one pair: {median.wall:.2f} s, of which {median.cpu:.2f} s on the CPU")
    crawl = clean(bitextd, "zh", 2, *map(str, sorted((DATA / "crawl").glob("*-zh-en.jsonl.gz"))))
    print(f"the Chinese-English crawl: {crawl.cpu:.0f} CPU seconds, {crawl.megabytes:.0f} MB")


def warc_record(page: dict[str, str]) -> bytes:
    """A response, compressed by itself, as crawlers store it."""
    body = b"HTTP/1.1 200 OK\r\nContent-Type: text/html; charset=utf-8\r\n\r\n" + page["html"].encode()
    fields = ["WARC-Type: response", f"WARC-Target-URI: {page['url']}", f"Content-Length: {len(body)}"]
    return gzip.compress("\r\n".join(["WARC/1.0", *fields, "", ""]).encode() + body + b"\r\n\r\n")


def from_warc(bitextd: str, folder: Path) -> None:
    paths = sorted((DATA / "sites").glob("*.jsonl.gz"))
    lines = [line for path in paths for line in gzip.decompress(path.read_bytes()).splitlines(keepends=True)]
    crawl, scored = folder / "crawl.warc.gz", folder / "scored.jsonl"
    crawl.write_bytes(b"".join(warc_record(json.loads(line)) for line in lines))
    clean_all = [bitextd, "clean", "--threads=1", str(crawl), "-o", str(scored)]
    peer = [sys.executable, "-c", TRAFILATURA, sample(lines, PEER_PAGES, folder / "peer.jsonl")]
    ours, theirs = map(min, zip(*((cost(clean_all), cost(peer)) for _ in range(TURNS)), strict=True))
    weights = [json.loads(line).get("weight") for line in scored.read_bytes().splitlines()]
    our_speed, their_speed = len(lines) / ours.cpu, PEER_PAGES / theirs.cpu
    print(f"a WARC file of {len(lines):,} pages: {len(weights):,} pairs, {sum(map(bool, weights)):,} kept")
    print(f"  bitextd: {our_speed:,.0f} pages a CPU second, in {ours.megabytes:.0f} MB")
    print(f"  Trafilatura, for the text alone: {their_speed:,.0f}; a ratio of {our_speed / their_speed:.1f}")


def main() -> None:
    parts: dict[str, Callable[[Path], object]] = {
        "rules": lambda folder: against_rules(options.bitextd, folder),
        "models": lambda folder: against_peers(options.bitextd, folder, "zh", ["spacy+eflomal", "minilm"]),
        "scaling": lambda folder: scaling(options.bitextd, folder),
        "pages": lambda folder: from_warc(options.bitextd, folder),
        "alignment": lambda folder: alignment(folder, options.align.split()),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--only", action="append", choices=parts, help="by default all parts are run")
    parser.add_argument(
        "--align", default="cargo bench -q --features internals --bench align --", metavar="COMMAND"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        for part in options.only or parts:
            parts[part](Path(name))
    print(f"load average: {os.getloadavg()[1]:.1f}; the figures in wall time need a quiet machine")


if __name__ == "__main__":
    main()
