#!/usr/bin/env python3
"""Time `bitextd extract` against Trafilatura, and `bitextd pair` on sites of two sizes: pages.py BITEXTD

Run it with a Python that has `trafilatura`. The pages and the text are read from $DATA, by default
../shared/data. A generated site has pages of real sentence pairs, under URLs that tell nothing.
"""

from __future__ import annotations

import argparse
import gzip
import html
import json
import random
import sys
import tempfile
from pathlib import Path

from speed import DATA, TRAFILATURA, cost

# The peer's time includes its start, so it gets the articles several times over, as we do.
ROUNDS = 5
MENU = (
    "<nav><ul>"
    + "".join(f'<li class="item"><a href="/{n}">Section {n}</a>' for n in range(60))
    + "</ul></nav>"
)


def compare_extraction(bitextd: str, folder: Path, rounds: int) -> None:
    articles = gzip.decompress((DATA / "extraction/articles.jsonl.gz").read_bytes()) * rounds
    path = folder / "articles.jsonl"
    path.write_bytes(articles)
    ours = cost([bitextd, "extract", "--threads", "1", str(path)]).cpu
    theirs = cost([sys.executable, "-c", TRAFILATURA, str(path)]).cpu
    pages = articles.count(b"\n")
    print(f"extract: {pages / ours:.0f} pages/s, Trafilatura {pages / theirs:.0f}: {theirs / ours:.1f} times")


def write_site(path: Path, pages: int, is_templated: bool) -> None:
    """A page has 20 sentences. In a templated site all pages share 18 of them."""
    with gzip.open(DATA / "parallel/de-en/wmt-news.tsv.gz", "rt", encoding="utf-8", newline="\n") as file:
        sentences = [line.rstrip("\n").split("\t")[:2] for line in file]
    chance = random.Random(1)
    shared = chance.sample(sentences, 18 if is_templated else 0)
    with path.open("w", encoding="utf-8") as out:
        for number in range(pages // 2):
            chosen = shared + chance.sample(sentences, 20 - len(shared))
            for side in range(2):
                text = "".join(f"<p>{html.escape(pair[side])}</p>" for pair in chosen)
                url = f"https://site.example/{chance.getrandbits(64):x}"
                print(
                    json.dumps({"url": url, "html": f"{MENU}<main>{text}</main>", "meta": number}), file=out
                )


def time_pairing(bitextd: str, folder: Path, pages: int, is_templated: bool) -> float:
    site = folder / "site.jsonl"
    pairs = folder / "pairs.jsonl"
    write_site(site, pages, is_templated)
    spent = cost([bitextd, "pair", str(site), "-o", str(pairs)])
    with pairs.open(encoding="utf-8") as file:
        verdicts = [meta["src"] == meta["tgt"] for meta in (json.loads(line)["meta"] for line in file)]
    print(
        f"pair: {pages} pages{', one template' if is_templated else ''}: {spent.cpu:.1f} CPU seconds, "
        f"{spent.megabytes:.0f} MiB, {sum(verdicts)} of {pages // 2} pairs, {verdicts.count(False)} wrong"
    )
    return spent.cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--pages", type=int, default=100_000, help="of the larger site; 0 for no pairing")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="over the articles; 0 for no extraction")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if arguments.rounds:
            compare_extraction(arguments.bitextd, Path(name), arguments.rounds)
        for is_templated in [False, True] if arguments.pages else []:
            sizes = [arguments.pages // 10, arguments.pages]
            small, large = (time_pairing(arguments.bitextd, Path(name), size, is_templated) for size in sizes)
            print(f"ten times the pages cost {large / small:.1f} times as much")


if __name__ == "__main__":
    main()
