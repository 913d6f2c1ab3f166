"""Counts what the job has written, for the summary that `clean` also gives."""

from collections import Counter, defaultdict

from pyspark.sql import SparkSession

from .._native import NativeJob
from ._messages import counted
from ._output import SCHEMA
from ._storage import Location


def summary_of(spark: SparkSession, folder: Location, first_invalid: str | None) -> str:
    records = spark.read.schema(SCHEMA).parquet(folder.as_pattern())
    kinds = records.groupBy("src_lang", "tgt_lang", "verdict", "reasons").count().collect()
    invalid = 0
    verdicts: dict[str, Counter[str]] = defaultdict(Counter)
    reasons: dict[str, Counter[str]] = defaultdict(Counter)
    for src_lang, tgt_lang, verdict, reasons_of_kind, count in kinds:
        if verdict == "invalid":
            invalid += count
            continue
        label = NativeJob.label_of(src_lang, tgt_lang)
        verdicts[label][verdict] += count
        reasons[label].update(dict.fromkeys(reasons_of_kind, count))
    lines = [f"{counted(invalid, 'invalid record')}; the first is {first_invalid}"] if invalid else []
    for label, by_verdict in sorted(verdicts.items()):
        pairs = by_verdict.total()
        kept = f"{by_verdict['keep']:,} kept ({by_verdict['keep'] / pairs:.1%})"
        lines.append(f"{label}: {counted(pairs, 'pair')}, {kept}, {by_verdict['drop']:,} dropped")
        for reason, count in sorted(reasons[label].items(), key=lambda item: (-item[1], item[0])):
            lines.append(f"  {reason:<17}{count:>14,}{count / pairs:>8.1%}")
    return "\n".join(lines)
