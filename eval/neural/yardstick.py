#!/usr/bin/env python3
"""What filtering and weights are worth to a neural translator: yardstick.py BITEXTD WORK

Trains a small Transformer on each variant of a spoilt corpus, twice, and prints a table of BLEU.
It uses a GPU if there is one. Run it again to go on after a break: what is already in the folder WORK is not
made again. It needs the packages in requirements.txt, beside this file.
"""

from __future__ import annotations

import argparse
import shutil
from collections import Counter
from pathlib import Path

import training_run
from comparison import Numbers, bleu_of_draws, print_table
from spoilt_corpus import read_pairs, write_corpus
from variants import VARIANTS, records_of, weighted_pairs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bitextd")
    parser.add_argument("work", type=Path)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument(
        "--steps", type=int, default=5000, help="updates in each run; a change needs a new WORK"
    )
    parser.add_argument("--part", choices=["dev", "test"], default="test", help="try ideas on dev")
    options = parser.parse_args()
    work = options.work
    if not (options.data / "parallel").is_dir():
        parser.error(f"there is no parallel text in {options.data}")
    if not (found := shutil.which(options.bitextd)):
        parser.error(f"{options.bitextd} is not a program")
    bitextd = str(Path(found).resolve())
    work.mkdir(parents=True, exist_ok=True)
    if not (work / "corpus.jsonl").exists():
        write_corpus(bitextd, options.data, work)

    references = [reference for _, reference in read_pairs(work / f"{options.part}.tsv")]
    sizes = {}
    runs: dict[str, list[Numbers]] = {variant: [] for variant in VARIANTS}
    for variant in VARIANTS:
        records = records_of(variant, bitextd, work)
        sizes[variant] = len(records)
        print(f"{variant} has {dict(sorted(Counter(record['meta'] for record in records).items()))}")
        for seed in range(1, options.seeds + 1):
            folder = work / f"{variant}-{seed}"
            if not (folder / "test.hyp").exists():
                training_run.run(weighted_pairs(records), seed, options.steps, work, folder)
            translations = [text for text, _ in read_pairs(folder / f"{options.part}.hyp")]
            runs[variant].append(bleu_of_draws(translations, references))
    print_table(VARIANTS, sizes, runs)


if __name__ == "__main__":
    main()
