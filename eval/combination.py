#!/usr/bin/env python3
"""What `bitextd combine` gains over the best single system: combination.py BITEXTD

Shuffles the lines of each set of systems, tunes on the first 500, and scores the rest with sacreBLEU,
with case and against reference A. The best system is the best on those same test lines.
"""

from __future__ import annotations

import argparse
import gzip
import random
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path

from sacrebleu.metrics import BLEU

TUNING_LINES = 500
# The method and its constants were chosen on these sets. The others were kept aside.
DEVELOPMENT_SETS = {"wmt18-de-en", "wmt21-en-de", "wmt22-en-zh", "wmt22-ja-en", "wmt22-ru-en"}
METHODS = ["sentence", "ter", "ihmm", "cascade", "untuned"]


def read_shuffled(path: Path, seed: int) -> list[str]:
    """Files of one length are shuffled alike."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    lines = data.decode("utf-8").removesuffix("\n").split("\n")
    random.Random(seed).shuffle(lines)
    return lines


def write(path: Path, lines: list[str]) -> Path:
    path.write_text("".join(line + "\n" for line in lines), "utf-8")
    return path


def combine(
    bitextd: str, systems: list[list[str]], references: list[str], lang: str, method: str
) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        files = [write(Path(folder, f"system-{n}"), lines) for n, lines in enumerate(systems)]
        command: list[str | Path] = [bitextd, "combine", *files, "--lang", lang]
        if method != "untuned":
            command += ["--method", method, "--tune", write(Path(folder, "ref"), references[:TUNING_LINES])]
        done = subprocess.run(command, capture_output=True, check=True)
    return done.stdout.decode("utf-8").removesuffix("\n").split("\n")


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(bitextd: str, folder: Path, methods: list[str], seed: int) -> list[float]:
    """Prints a set's row, and gives each method's gain."""
    lang = folder.name.rpartition("-")[2]
    systems = [read_shuffled(path, seed) for path in sorted(folder.glob("hyp.*"))]
    references = read_shuffled(next(folder.glob("ref.A.*")), seed)
    tokenizer = {"zh": "zh", "ja": "char"}.get(lang, "13a")
    metric = BLEU(tokenize=tokenizer, force=True, references=[references[TUNING_LINES:]])

    def bleu(lines: list[str]) -> float:
        return float(metric.corpus_score(lines[TUNING_LINES:], None).score)

    scores = [bleu(lines) for lines in systems]
    gains = [bleu(combine(bitextd, systems, references, lang, method)) - max(scores) for method in methods]
    cells = [folder.name, len(systems), len(references) - TUNING_LINES]
    cells += [f"{statistics.median(scores):.2f}", f"{max(scores):.2f}", *(f"{gain:+.2f}" for gain in gains)]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return gains


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument(
        "--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared/data/systems"
    )
    parser.add_argument("--sets", default="*", help="a pattern for the names of the sets")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    print("| set | systems | test lines | median system | best system |", " | ".join(args.methods), "|")
    print("| --- " * (5 + len(args.methods)) + "|")
    folders = sorted(
        args.data.glob(args.sets), key=lambda folder: (folder.name not in DEVELOPMENT_SETS, folder)
    )
    gains = {folder.name: measure(args.bitextd, folder, args.methods, args.seed) for folder in folders}
    kept_aside = [name for name in gains if name not in DEVELOPMENT_SETS]
    for title, names in ("mean of those kept aside", kept_aside), ("mean of all", list(gains)):
        means = (statistics.mean(column) for column in zip(*(gains[name] for name in names), strict=True))
        print(f"| {title} | | | | |", " | ".join(f"{mean:+.2f}" for mean in means), "|")
    print(f"\nThe command took {cpu_seconds_of_children():.0f} CPU seconds in all.")


if __name__ == "__main__":
    main()
