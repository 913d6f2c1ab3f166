"""The ways to choose and weigh the corpus's pairs that are compared."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import cast

from spoilt_corpus import Pair, Record, write_lines
from training_run import WeightedPair, fast_arithmetic

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "benches"))

from peers import opusfilter_rules  # noqa: E402

UNSPOILT_KINDS = {"sound", "crawl"}
VARIANTS = {
    "everything": "everything",
    "rules": "OpusFilter's rules",
    "minilm": "those rules, then MiniLM",
    "kept": "our kept pairs",
    "uniform": "those, with uniform weights",
    "quality": "those, with quality weights",
    "oracle": "those, with weights that know the noise",
    "unspoilt": "the unspoilt corpus",
}


def read_records(path: Path) -> list[Record]:
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def sides_of(record: Record) -> Pair:
    return record["src"], record["tgt"]


def passing_rules(corpus: list[Record]) -> list[Record]:
    """OpusFilter's chain, after its step `remove_duplicates`."""
    distinct = {sides_of(record): record for record in corpus}
    return [distinct[pair] for pair in cast(list[Pair], opusfilter_rules("de")(list(distinct)))]


def passing_minilm(records: list[Record]) -> list[Record]:
    """The peer gets the threshold that best tells sound pairs from look-alikes, which no user knows."""
    from sentence_transformers import SentenceTransformer

    encoder = SentenceTransformer("sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2")
    with fast_arithmetic():
        sources, targets = (
            encoder.encode([record[side] for record in records], batch_size=64, convert_to_tensor=True)
            for side in ("src", "tgt")
        )
    cosines = encoder.similarity_pairwise(sources.float(), targets.float()).tolist()
    worth = {"sound": 1, "look-alike": -1}
    ranked = sorted(
        zip(cosines, (worth.get(record["meta"], 0) for record in records), strict=True), reverse=True
    )
    total, best_total, threshold = 0, 0, 1.0
    for cosine, gain in ranked:
        total += gain
        if total > best_total:
            best_total, threshold = total, cosine
    print(f"MiniLM keeps a cosine of {threshold:.2f} or more", file=sys.stderr)
    return [record for record, cosine in zip(records, cosines, strict=True) if cosine >= threshold]


def kept_by_bitextd(bitextd: str, corpus: Path, *settings: str) -> list[Record]:
    output = subprocess.run([bitextd, "clean", corpus, *settings], stdout=subprocess.PIPE, check=True).stdout
    return [record for record in map(json.loads, output.splitlines()) if record["verdict"] == "keep"]


def with_perfect_weights(kept: list[Record]) -> list[Record]:
    """This shows what a flawless `quality` would gain: each spoilt pair weighs a tenth of a sound one."""
    weights = [1 if record["meta"] in UNSPOILT_KINDS else 0.1 for record in kept]
    mean = sum(weights) / len(weights)
    return [record | {"weight": weight / mean} for record, weight in zip(kept, weights, strict=True)]


def choose(variant: str, bitextd: str, work: Path) -> Iterable[Record]:
    corpus = work / "corpus.jsonl"
    match variant:
        case "everything":
            return read_records(corpus)
        case "rules":
            return passing_rules(read_records(corpus))
        case "minilm":
            return passing_minilm(records_of("rules", bitextd, work))
        case "kept":
            return (record | {"weight": 1} for record in kept_by_bitextd(bitextd, corpus))
        case "oracle":
            return with_perfect_weights(records_of("kept", bitextd, work))
        case "unspoilt":
            return (record for record in read_records(corpus) if record["meta"] in UNSPOILT_KINDS)
        case prior:
            return kept_by_bitextd(bitextd, corpus, f"--set=graph.prior={prior}")


def records_of(variant: str, bitextd: str, work: Path) -> list[Record]:
    path = work / f"{variant}.jsonl"
    if not path.exists():
        write_lines(path, map(json.dumps, choose(variant, bitextd, work)))
    return read_records(path)


def weighted_pairs(records: list[Record]) -> list[WeightedPair]:
    return [WeightedPair(*sides_of(record), record.get("weight", 1.0)) for record in records]
