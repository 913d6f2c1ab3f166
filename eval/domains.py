#!/usr/bin/env python3
"""How well a field's pairs are found among others, from a sample of its source text: domains.py BITEXTD

The pool has the start of every Chinese-English corpus, and a field's sample is the end of its own. As many
pairs are taken as the field has in the pool, by `export --domain` and by the `domains` of each record.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from text_files import read_pairs, write_lines

DATA = Path("../shared/data/parallel/zh-en")
FIELDS = ["tico19", "un", "wesnoth", "gnucash", "bmeld-dialogue"]
POOLED, SAMPLED = 1500, 500


def measure(bitextd: str, work: Path) -> None:
    corpora = {path.name.removesuffix(".tsv.gz"): read_pairs(path) for path in sorted(DATA.glob("*.tsv.gz"))}
    records = (
        {"src_lang": "zh", "tgt_lang": "en", "src": src, "tgt": tgt, "meta": name}
        for name, rows in corpora.items()
        for src, tgt in rows[:POOLED]
    )
    write_lines(work / "pool.jsonl", map(json.dumps, records))
    for field in FIELDS:
        write_lines(work / f"{field}.zh", (src for src, _ in corpora[field][-SAMPLED:]))
    texts, scored = ",".join(str(work / f"{field}.zh") for field in FIELDS), work / "scored.jsonl"
    subprocess.run(
        [bitextd, "clean", work / "pool.jsonl", f"--set=domain.texts={texts}", "-o", scored], check=True
    )
    kept = [pair for pair in map(json.loads, scored.read_bytes().splitlines()) if pair["verdict"] == "keep"]
    print("field", "share of the pool", "export", "stream", sep="\t")
    for field in FIELDS:
        own = {pair["id"] for pair in kept if pair["meta"] == field}
        export = [
            bitextd,
            "export",
            f"--from={scored}",
            "--to=jsonl",
            f"--out={work}/set",
            f"--top={len(own)}",
        ]
        subprocess.run([*export, f"--domain={work}/{field}.zh"], check=True, capture_output=True)
        exported = map(json.loads, (work / "set/train.zh-en.jsonl").read_bytes().splitlines())
        streamed = sorted(kept, key=lambda pair: -pair["domains"][field])[: len(own)]
        right = [sum(pair["id"] in own for pair in taken) / len(own) for taken in (exported, streamed)]
        print(field, *(f"{share:.2f}" for share in [len(own) / len(kept), *right]), sep="\t")


if __name__ == "__main__":
    if DATA.is_dir():
        with tempfile.TemporaryDirectory() as folder:
            measure(sys.argv[1], Path(folder))
    else:
        print(f"skipped: there is no {DATA}")
