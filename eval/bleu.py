#!/usr/bin/env python3
"""What cleaning is worth in BLEU under each of the probe's translators: bleu.py BITEXTD WORK

Spoils part of the Chinese-English parallel text, adds the crawl, and cleans that corpus. `bitextd probe`
then trains every system on a sample of it, before and after cleaning, and compares them on news. Each line
of its progress has the CPU seconds so far. A file that is already in the folder WORK is not made again.

With --filters, the phrase-based system compares filters, weights and adaptation instead, on the whole corpus.
That needs OpusFilter, as benches/peers.py does.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, cast

from text_files import read_lines, read_pairs, write_lines

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "benches"))

from peers import Pairs, opusfilter_rules  # noqa: E402

Record = dict[str, Any]

NOISE = ["random", "neighbour", "shuffled", "truncated", "appended", "untranslated", "language", "number"]
NOISE_SHARE = 0.3
TEXT_RULES = {"untranslated", "wrong_language", "not_text", "broken_encoding"}
RULES = ",".join([*sorted(TEXT_RULES), "length_ratio", "number_mismatch"])

# News is held out in runs of consecutive lines, so that few articles are cut in two.
RUN = 100
HELD_OUT = {0: "dev", 4: "test", 12: "test", 2: "domain", 8: "domain"}
CYCLE = 16

SYSTEMS = "phrase,hiero,btg,forest,tree,combined"
KEPT_IN_SAMPLE = 200_000
STEPS = Path(__file__).resolve().parents[1] / "benches/steps.py"


def pieces(text: str, side: int) -> list[str]:
    return re.findall("..?", text) if side == 0 else text.split()


def spoil(rows: Pairs, n: int, foreign: list[str], dice: random.Random) -> tuple[str, str]:
    """One side of pair n gets one of the kinds of noise of Khayrallah and Koehn (2018), or a wrong digit."""
    side = dice.randrange(2)
    text, other, following = rows[n][side], rows[n][1 - side], rows[(n + 1) % len(rows)][side]
    parts, space = pieces(text, side), " " * side
    versions = {
        "random": dice.choice(rows)[side],
        "neighbour": following,
        "shuffled": space.join(dice.sample(parts, len(parts))),
        "truncated": space.join(parts[: max(1, round(len(parts) * dice.uniform(0.3, 0.6)))]),
        "appended": text + space + following,
        "untranslated": other,
        "language": dice.choice(foreign),
        "number": re.sub(
            "[0-9]", lambda digit: str((int(digit[0]) + dice.randint(1, 9)) % 10), text, count=1
        ),
    }
    spoilt = dice.choice([versions[kind] for kind in NOISE if versions[kind] != text])
    return (spoilt, other) if side == 0 else (other, spoilt)


def make_sets(data: Path, work: Path) -> None:
    corpora = {path.name: read_pairs(path) for path in sorted((data / "parallel/zh-en").glob("*.tsv.gz"))}
    parts: dict[str, Pairs] = {"dev": [], "test": [], "domain": [], "train": []}
    for n, pair in enumerate(corpora["wmt-news.tsv.gz"]):
        parts[HELD_OUT.get(n // RUN % CYCLE, "train")].append(pair)
    corpora["wmt-news.tsv.gz"] = parts.pop("train")
    for name in "dev", "test":
        write_lines(work / f"{name}.tsv", ("\t".join(pair) for pair in parts[name]))
    write_lines(work / "domain.txt", (src for src, _ in parts["domain"]))

    held_out = {side for part in parts.values() for pair in part for side in pair}
    foreign = [
        src for lang in ("de", "fr") for src, _ in read_pairs(data / f"parallel/{lang}-en/wmt-news.tsv.gz")
    ]
    dice, noisy, unspoilt = random.Random(1), [], []
    for corpus in corpora.values():
        rows = [pair for pair in corpus if held_out.isdisjoint(pair)]
        unspoilt += rows
        noisy += [
            spoil(rows, n, foreign, dice) if dice.random() < NOISE_SHARE else rows[n]
            for n in range(len(rows))
        ]
    for name, pairs in ("original", unspoilt), ("noisy", noisy):
        records = ({"src_lang": "zh", "tgt_lang": "en", "src": src, "tgt": tgt} for src, tgt in pairs)
        write_lines(work / f"{name}.jsonl", (json.dumps(record, ensure_ascii=False) for record in records))


def pairs_in(lines: Iterable[bytes]) -> Iterator[Record]:
    return (record for record in map(json.loads, lines) if record.get("src") and record.get("tgt"))


def write_variant(path: Path, pairs: Iterable[Record]) -> None:
    kept = {"verdict": "keep", "reasons": [], "weight": 1}
    write_lines(path, (json.dumps(pair | kept, ensure_ascii=False) for pair in pairs))


def make_opusfilter(work: Path, pairs: list[Record]) -> None:
    passed = set(cast(Pairs, opusfilter_rules()(list({(pair["src"], pair["tgt"]) for pair in pairs}))))
    write_variant(work / "opusfilter.jsonl", (pair for pair in pairs if (pair["src"], pair["tgt"]) in passed))


def make_single_signals(work: Path, pairs: list[Record], clean: list[str]) -> None:
    """Each signal keeps as many pairs as the default filter, with the text rules and without."""
    signals: dict[str, Callable[[Record], float]] = {
        "lexical": lambda pair: sum(pair["features"][f"{side}_likelihood"] for side in ("first", "second")),
        "gamma": lambda pair: pair["match_degree"] or 0,
    }
    command = [*clean, "--explain", f"--set=filter.disabled={RULES}", "--set=graph.phrase_length=1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        measured = (pair for pair in pairs_in(process.stdout or []) if "features" in pair)
        values = {pair["id"]: {name: signal(pair) for name, signal in signals.items()} for pair in measured}
    if process.returncode:
        sys.exit("bitextd clean failed")
    keep = sum(pair["verdict"] == "keep" for pair in pairs)
    for name in signals:
        ranked = sorted(
            (-values[pair["id"]][name], n) for n, pair in enumerate(pairs) if pair["id"] in values
        )
        passing = [(value, n) for value, n in ranked if TEXT_RULES.isdisjoint(pairs[n]["reasons"])]
        for file, best in (f"{name}-rules", passing), (name, ranked):
            write_variant(work / f"{file}.jsonl", (pairs[n] for n in sorted(n for _, n in best[:keep])))


def make_sample(work: Path) -> None:
    """Takes the same share of the kept and of the dropped records, in their order."""
    lines = read_lines(work / "scored.jsonl")
    chosen, kept = [], 0
    for n in random.Random(1).sample(range(len(lines)), len(lines)):
        chosen.append(n)
        kept += json.loads(lines[n]).get("verdict") == "keep"
        if kept == KEPT_IN_SAMPLE:
            break
    write_lines(work / "sample.jsonl", (lines[n] for n in sorted(chosen)))


def filter_variants(work: Path, clean: list[str], crawl: list[str]) -> list[str]:
    """Makes a corpus for each way to filter, and lists them as `--from` takes them."""
    if not (work / "unspoilt.jsonl").exists():
        subprocess.run([*clean, work / "original.jsonl", *crawl, "-o", work / "unspoilt.jsonl"], check=True)
    with (work / "scored.jsonl").open("rb") as lines:
        pairs = list(pairs_in(lines))
    if not (work / "opusfilter.jsonl").exists():
        make_opusfilter(work, pairs)
    if not (work / "gamma.jsonl").exists():
        make_single_signals(work, pairs, [*clean, str(work / "noisy.jsonl"), *crawl])
    others = [
        f"{name}.jsonl:kept" for name in ("opusfilter", "lexical", "gamma", "lexical-rules", "gamma-rules")
    ]
    return ["scored.jsonl:all", *others, "scored.jsonl:kept,weighted,adapted", "unspoilt.jsonl:all"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("work", type=Path)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--threads", default="1")
    parser.add_argument("--runs", default="1", help="how many times each system is tuned")
    parser.add_argument("--filters", action="store_true", help="compare filters in place of systems")
    options = parser.parse_args()
    work, data, threads = options.work, options.data, f"--threads={options.threads}"
    if not (data / "parallel").is_dir():
        print(f"skipped: there is no {data}")
        return
    work.mkdir(parents=True, exist_ok=True)
    if not (work / "noisy.jsonl").exists():
        make_sets(data, work)
    clean = [options.bitextd, "clean", threads]
    crawl = sorted(map(str, (data / "crawl").glob("*-zh-en.jsonl.gz")))
    if not (work / "scored.jsonl").exists():
        subprocess.run([*clean, work / "noisy.jsonl", *crawl, "-o", work / "scored.jsonl"], check=True)

    if options.filters:
        variants = filter_variants(work, clean, crawl)
        flags = [f"--domain={work / 'domain.txt'}", f"--out={work / 'filters'}"]
    else:
        if not (work / "sample.jsonl").exists():
            make_sample(work)
        variants = ["sample.jsonl:all,weighted"]
        flags = [f"--system={SYSTEMS}", f"--out={work / 'systems'}"]
    flags += [f"--from={work / name}" for name in variants]
    flags += [f"--dev={work / 'dev.tsv'}", f"--test={work / 'test.tsv'}", f"--runs={options.runs}", threads]
    subprocess.run([sys.executable, STEPS, options.bitextd, "probe", *flags], check=True)


if __name__ == "__main__":
    main()
