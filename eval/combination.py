#!/usr/bin/env python3
"""What `bitextd combine` gains over the best single system: combination.py BITEXTD

Shuffles the lines of each set of systems, tunes on the first 500, and scores the rest with sacreBLEU,
with case and against reference A. The best system is the best on those same test lines.
"""

from __future__ import annotations

import argparse
import random
import resource
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from sacrebleu.metrics import BLEU
from text_files import read_lines, write_lines

# The method and its constants were chosen on these sets. The others were kept aside.
DEVELOPMENT_SETS = {"wmt18-de-en", "wmt21-en-de", "wmt22-en-zh", "wmt22-ja-en", "wmt22-ru-en"}
# On fewer test lines, which system comes out best is mostly luck.
FEWEST_TEST_LINES = 500
METHODS = ["sentence", "ter", "ihmm", "cascade", "untuned"]


def read_shuffled(path: Path, seed: int) -> list[str]:
    """Files of one length are shuffled alike."""
    lines = read_lines(path)
    random.Random(seed).shuffle(lines)
    return lines


def combine(
    bitextd: str, systems: list[list[str]], references: list[str], lang: str, method: str
) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        files = [write_lines(Path(folder, f"system-{n}"), lines) for n, lines in enumerate(systems)]
        command: list[str | Path] = [bitextd, "combine", *files, "--lang", lang]
        if method != "untuned":
            command += ["--method", method, "--tune", write_lines(Path(folder, "ref"), references)]
        done = subprocess.run(command, capture_output=True, check=True)
    return done.stdout.decode("utf-8").removesuffix("\n").split("\n")


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Result:
    name: str
    test_lines: int
    gains: list[float]


def measure(folder: Path, args: argparse.Namespace) -> Result:
    """Prints a set's row. It has each method's gain, and that of the system with the best tuning BLEU."""
    lang = folder.name.rpartition("-")[2]
    systems = [read_shuffled(path, args.seed) for path in sorted(folder.glob("hyp.*"))]
    references = read_shuffled(next(folder.glob("ref.A.*")), args.seed)
    tuning, test = slice(args.tuning_lines), slice(args.tuning_lines, None)

    def scorer(part: slice) -> Callable[[list[str]], float]:
        tokenizer = {"zh": "zh", "ja": "char"}.get(lang, "13a")
        metric = BLEU(tokenize=tokenizer, force=True, references=[references[part]])
        return lambda lines: float(metric.corpus_score(lines[part], None).score)

    bleu = scorer(test)
    scores = [bleu(lines) for lines in systems]
    outputs = [combine(args.bitextd, systems, references[tuning], lang, method) for method in args.methods]
    outputs.append(max(systems, key=scorer(tuning)))
    result = Result(folder.name, len(references[test]), [bleu(lines) - max(scores) for lines in outputs])
    cells = [result.name, len(systems), result.test_lines, f"{statistics.median(scores):.2f}"]
    cells += [f"{max(scores):.2f}", *(f"{gain:+.2f}" for gain in result.gains)]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared/data")
    parser.add_argument("--sets", default="*", help="a pattern for the names of the sets")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--tuning-lines", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    folders = sorted((args.data / "systems").glob(args.sets))
    if not folders:
        parser.error(f"{args.data / 'systems'} has no set named {args.sets}")

    columns = [
        "set",
        "systems",
        "test lines",
        "median system",
        "best system",
        *args.methods,
        "best in tuning",
    ]
    print("|", " | ".join(columns), "|")
    print("| --- " * len(columns) + "|")
    folders.sort(key=lambda folder: folder.name not in DEVELOPMENT_SETS)
    results = [measure(folder, args) for folder in folders]
    large = [result for result in results if result.test_lines >= FEWEST_TEST_LINES]
    groups = {
        "mean of all": results,
        f"mean of those with {FEWEST_TEST_LINES} test lines or more": large,
        "of which kept aside": [result for result in large if result.name not in DEVELOPMENT_SETS],
    }
    for title, group in groups.items():
        if group:
            means = map(statistics.mean, zip(*(result.gains for result in group), strict=True))
            print(f"| {title} | | | | |", " | ".join(f"{mean:+.2f}" for mean in means), "|")
    print(f"\nThe command took {cpu_seconds_of_children():.0f} CPU seconds in all.")


if __name__ == "__main__":
    main()
