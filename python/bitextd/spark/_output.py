"""Writes the output records as Parquet, a file for each block."""

from collections.abc import Iterator

from pyspark.sql import SparkSession

from .._native import NativeJob
from ._blocks import Blocks
from ._messages import JobError
from ._scoring import ScoredBlock
from ._shared_keys import Array
from ._storage import Location

# Every output has the same columns, whichever fields its records happen to have.
SCHEMA = """
    id string, doc string, src_lang string, tgt_lang string, src_tag string, tgt_tag string,
    src string, tgt string, src_sents array<int>, tgt_sents array<int>,
    verdict string, reasons array<string>, error string, flags array<string>,
    score float, machine float, quality float, machine_alone float, match_degree float, weight float,
    model string, domains map<string, float>, provisional boolean, settings string,
    src_url string, tgt_url string, meta string,
    features map<string, float>, src_tokens array<string>, tgt_tokens array<string>,
    src_heads array<int>, tgt_heads array<int>, links array<array<int>>, phrases array<array<string>>
"""


def final_records(block: ScoredBlock, refusals: Array, site_tallies: Array, weights: Array) -> Iterator[str]:
    """The arrays have an entry for each record."""
    for records, columns in block.pieces(refusals, site_tallies, weights):
        yield from NativeJob.final_records(records, *columns)


def write_records(spark: SparkSession, records: Blocks[Iterator[str]], folder: Location) -> None:
    lines = records.as_rdd().flatMap(lambda of_block: of_block)
    table = spark.read.json(lines, schema=SCHEMA, mode="FAILFAST")
    # `bitextd export` asks for the mark, and a cluster may be set up to leave it out.
    writer = table.write.option("mapreduce.fileoutputcommitter.marksuccessfuljobs", "true")
    writer.parquet(folder.name, compression="snappy")


def check_written(spark: SparkSession, folder: Location, record_count: int) -> None:
    """Spark marks a folder as whole even if files were taken from it meanwhile, as a second job would do."""
    written = spark.read.schema(SCHEMA).parquet(folder.as_pattern()).count()
    if written != record_count:
        raise JobError(
            f"{folder.name} has {written:,} records in place of {record_count:,}, so nothing is written; "
            "does another job have the same OUTPUT?"
        )
