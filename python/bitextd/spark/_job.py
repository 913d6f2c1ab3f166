"""The steps of the job, from INPUT to OUTPUT."""

import functools
from typing import NamedTuple

import numpy as np
from pyspark.sql import SparkSession

from ._blocks import Blocks
from ._cutting import cut_into_blocks
from ._messages import JobError, counted, say
from ._output import check_written, final_records, write_records
from ._repeats import find_refusals, is_kept
from ._scoring import ScoredBlock, score_block
from ._sites import site_tallies
from ._source import Langs, open_source
from ._storage import Location, staged_output
from ._summary import summary_of
from ._walk import find_priors, find_weights


class Job(NamedTuple):
    input: str
    output: str
    settings: str
    default_langs: Langs = (None, None)
    block_count: int | None = None


class _Findings(NamedTuple):
    """What the driver learns of a scored block."""

    records: int
    pairs: int
    has_repeat_keys: bool
    first_invalid: str | None
    notes: set[str]


def run_job(spark: SparkSession, job: Job) -> None:
    source = open_source(spark, Location(spark, job.input), job.default_langs)
    with staged_output(spark, Location(spark, job.output)) as folder:
        pieces = cut_into_blocks(source, job.block_count)
        is_export = source.naming.is_export
        step = "linking the words of an export" if is_export else "scoring"
        say(f"{step}, in {counted(pieces.count, 'block')}")
        score = functools.partial(score_block, settings=job.settings, is_export=is_export)
        scored = pieces.map(score).store(checkpoint=True)
        findings = _findings_of_corpus(scored)
        if findings.pairs == 0:
            raise JobError(f"{job.input} has no valid record. {findings.first_invalid or 'It is empty'}")
        for note in sorted(findings.notes):
            say(f"note: {note}")

        columns = scored.map(lambda block: block.columns)
        if findings.has_repeat_keys:
            refusals = find_refusals(columns, job.settings)
        else:
            refusals = columns.map(lambda own: np.zeros(len(own.has_passed), np.uint8))
        kept = columns.map(is_kept, refusals)
        tallies = site_tallies(columns, kept)
        priors = scored.map(functools.partial(find_priors, job.settings), refusals, tallies)
        weights = find_weights(columns, kept, priors, job.settings)
        records = scored.map(final_records, refusals, tallies, weights)
        say("writing")
        write_records(spark, records, folder)
        check_written(spark, folder, findings.records)
        summary = summary_of(spark, folder, findings.first_invalid)
    say(summary)


def _findings_of_corpus(scored: Blocks[ScoredBlock]) -> _Findings:
    def findings_of_block(block: ScoredBlock) -> _Findings:
        pairs = int(np.count_nonzero(block.columns.lang_pairs))
        has_repeat_keys = len(block.columns.repeat_keys) > 0
        return _Findings(
            len(block.columns.lang_pairs), pairs, has_repeat_keys, block.first_invalid, block.notes
        )

    of_blocks = scored.map(findings_of_block).collect()
    return _Findings(
        records=sum(block.records for block in of_blocks),
        pairs=sum(block.pairs for block in of_blocks),
        has_repeat_keys=any(block.has_repeat_keys for block in of_blocks),
        first_invalid=next((block.first_invalid for block in of_blocks if block.first_invalid), None),
        notes={note for block in of_blocks for note in block.notes},
    )
