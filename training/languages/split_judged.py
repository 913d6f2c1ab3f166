#!/usr/bin/env python3
"""Write the crawled pairs that may train a classifier: split_judged.py JUDGED.tsv.gz FOLDER [--aside FILE]

FOLDER gets LANGUAGE.good.tsv and LANGUAGE.bad.tsv, from release 3 alone. With --aside, a quarter of the sites
is left out, and its rows are written in the form of JUDGED, so that settings can be chosen on them.
"""

from __future__ import annotations

import argparse
import gzip
import re
import zlib
from collections import defaultdict
from pathlib import Path

KINDS = {"V": "good", "F": "good", "A": "bad", "L": "bad"}
# The judges marked UTF-8 that was read as Latin-1 as the wrong language, and cleaning repairs that.
MISREAD_UTF8 = re.compile("[ÃÄÅÂÐÑÎÏ][\x80-\xbf]|[ÃÄÅâ] ")


def is_set_aside(url: str) -> bool:
    host = re.sub(r"^\w+://", "", url).partition("/")[0]
    return zlib.crc32(max(host.split("."), key=len).encode()) % 4 == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("judged", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--aside", type=Path)
    options = parser.parse_args()
    files: dict[str, list[str]] = defaultdict(list)
    aside = []
    for line in filter(None, gzip.decompress(options.judged.read_bytes()).decode().split("\n")):
        lang, foreign, english, label, url, _, release = line.split("\t")
        if release != "3" or label not in KINDS or (label == "L" and MISREAD_UTF8.search(foreign + english)):
            continue
        if options.aside and is_set_aside(url):
            aside.append(line.removesuffix(release) + "aside\n")
        else:
            files[f"{lang}.{KINDS[label]}.tsv"].append(f"{foreign}\t{english}\n")
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        (options.folder / name).write_text("".join(rows), encoding="utf-8")
    if options.aside:
        options.aside.write_bytes(gzip.compress("".join(aside).encode()))


if __name__ == "__main__":
    main()
