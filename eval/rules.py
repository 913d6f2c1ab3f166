"""Measures what each rule costs in good pairs, and what it catches of pairs that are spoiled in one word.

Usage: rules.py BITEXTD [PAIRS_PER_FILE [SHARED]]

The word lists and thresholds were chosen on the even rows of the parallel text and on release 3 of the judged
crawl, so this reads the odd rows, and gives release 3 apart from releases 6 and 7.
"""

import json
import re
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from language_check import Row
from text_files import read_rows

KIND_BY_FILE = {
    "tatoeba": "everyday",
    "wmt24pp": "long",
    "android-settings": "interface",
    "libreoffice-ui": "interface",
}
KIND_BY_LABEL = {"V": "good", "F": "good", "L": "wrong language", "A": "misaligned"}
REASONS = ("mismatch", "looping", "wrong_language", "broken_encoding")
DAYS = "Monday|Tuesday|Wednesday|Thursday|Saturday|Sunday"
MONTHS = "January|February|April|June|July|August|September|November|December"
# Each spoils the English side, where its pattern is found just once.
SPOILERS = {
    "not deleted": (r" not\b|(?<=\b(?:is|do))n't|(?<=\b(?:are|was|did|has))n't|(?<=\bdoes)n't", ""),
    "not added": (r"(?<=\b(?:are|was)) (?!not)|(?<=\bis) (?!not)", " not "),
    "weekday": (rf"\b(?:{DAYS})\b", "Friday"),
    "month": (rf"\b(?:{MONTHS})\b", "October"),
    "language": (r"\b(?:English|French|German|Chinese|Japanese)\b", "Spanish"),
    "currency": (r"\$(?=\d)|\bdollars\b", "€"),
    "unit": (r"(?<=\d )(?:km|kilomet(?:re|er)s|met(?:re|er)s)\b|(?<=\d )(?:hours|minutes)\b", None),
    "address": (r"(?<=://)[\w.]+", "other.example"),
    "placeholder": (r"%(?:\d\$)?s", "{user}"),
    "question": (r"(?<=\w)\.$", "?"),
    "looping": (r"\b(\w+)\.$", r"\1 \1 \1 \1 \1."),
    "remark": (r"^(?=[A-Z])", "Here is the translation: "),
}
SPOILED_PER_LANGUAGE = 12


def spread(rows: list[Row], count: int) -> list[Row]:
    return rows[:: max(1, len(rows) // count)][:count]


def spoiled_copies(rows: list[Row]) -> Iterator[Row]:
    def other_unit(found: re.Match[str]) -> str:
        return "days" if found[0] in ("hours", "minutes") else "miles"

    for name, (pattern, replacement) in SPOILERS.items():
        spoil = re.compile(pattern).subn
        changed = [(row, *spoil(other_unit if replacement is None else replacement, row.tgt)) for row in rows]
        copies = [row._replace(kind=f"spoiled: {name}", tgt=tgt) for row, tgt, count in changed if count == 1]
        yield from spread(copies, SPOILED_PER_LANGUAGE * (4 if name == "not deleted" else 1))


def rows_in(data: Path, pairs_per_file: int) -> Iterator[Row]:
    for folder in sorted(data.glob("parallel/*")):
        lang = folder.name.split("-")[0]
        to_spoil = []
        for name, kind in KIND_BY_FILE.items():
            if (path := folder / f"{name}.tsv.gz").exists():
                rows = [Row(kind, lang, src, tgt) for src, tgt in read_rows(path)[1::2]]
                yield from spread(rows, pairs_per_file)
                to_spoil += spread(rows, 800)
        yield from spoiled_copies(to_spoil)
    for lang, src, tgt, label, _, _, release in read_rows(data / "judged/paracrawl.tsv.gz"):
        if label in KIND_BY_LABEL:
            releases = "3" if release == "3" else "6 and 7"
            yield Row(f"crawl {releases}, {KIND_BY_LABEL[label]}", lang, src, tgt)


def reasons_of(binary: str, rows: list[Row]) -> list[list[str]]:
    records = [{"src_lang": row.lang, "tgt_lang": "en", "src": row.src, "tgt": row.tgt} for row in rows]
    lines = "\n".join(map(json.dumps, records)).encode()
    command = [binary, "score", "--format", "jsonl", "--set", "filter.disabled=low_score,low_match_degree"]
    output = subprocess.run(command, input=lines, capture_output=True, check=True).stdout
    return [json.loads(line)["reasons"] for line in output.splitlines()]


def print_table(heading: str, columns: list[str], rows: dict[str, list[str]]) -> None:
    print(f"\n| {heading} | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name, cells in sorted(rows.items()):
        print(f"| {name} | {' | '.join(cells)} |")


def main(binary: str, pairs_per_file: str = "300", shared: str = "../shared") -> None:
    rows = list(rows_in(Path(shared) / "data", int(pairs_per_file)))
    by_kind: dict[str, Counter[str]] = defaultdict(Counter)
    by_language: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row, reasons in zip(rows, reasons_of(binary, rows), strict=True):
        marks = ["pairs", *reasons, *(["any rule"] if reasons else [])]
        marks += ["these four"] if set(reasons) & set(REASONS) else []
        by_kind[row.kind].update(marks)
        by_language[row.lang, row.kind].update(marks)

    def share(counts: Counter[str], mark: str) -> str:
        return f"{counts[mark] / counts['pairs']:.2%}" if counts["pairs"] else ""

    marks = [*REASONS, "these four", "any rule"]
    shares = {kind: [f"{n['pairs']:,}", *(share(n, mark) for mark in marks)] for kind, n in by_kind.items()}
    print_table("dropped", ["pairs", *marks], shares)
    kinds = ["everyday", "long", "interface", "crawl 3, good", "spoiled: not deleted"]
    langs = {lang for lang, kind in by_language if kind in kinds}
    shares = {lang: [share(by_language[lang, kind], "these four") for kind in kinds] for lang in langs}
    print_table("dropped by these four", kinds, shares)


if __name__ == "__main__":
    main(*sys.argv[1:])
