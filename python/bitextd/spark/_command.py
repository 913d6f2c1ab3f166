"""The arguments and the exit status of `python -m bitextd.spark`."""

import argparse
import logging
import re
import signal
from collections.abc import Sequence

from py4j.protocol import Py4JError
from pyspark.errors import PySparkException

from .._native import NativeScorer, __version__
from ._job import Job, run_job
from ._messages import JobError, UsageError, say
from ._session import start_spark
from ._settings import checked_settings

_EXAMPLES = """\
examples:
  python -m bitextd.spark crawl/ cleaned/
  python -m bitextd.spark 'crawl/*.jsonl.gz' cleaned/ --src-lang de --tgt-lang en --set filter.min_score=0.6
  python -m bitextd.spark hdfs:///export hdfs:///reweighed --master yarn --conf spark.executor.cores=4"""


def run_command(arguments: Sequence[str] | None) -> int:
    options = _parser().parse_args(arguments)
    # With an exception in place of sudden death, the job clears its folder.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        job = _job_of(options)
        # Py4J logs each exception that it raises, an interruption too, with all its frames.
        logging.disable(logging.ERROR)
        spark = start_spark(options.master, _properties_of(options.conf))
        try:
            run_job(spark, job)
        finally:
            spark.stop()
    except JobError as error:
        say(f"error: {error}")
        return error.exit_status
    except (Py4JError, PySparkException) as error:
        say(f"error: Spark failed, and nothing is written: {_without_stack_frames(str(error))}")
        return 1
    except KeyboardInterrupt:
        say("error: interrupted, and nothing is written")
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m bitextd.spark",
        description="Run `bitextd clean` on Apache Spark, without learning a lexicon; or weigh an export.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("input", metavar="INPUT", help="a file, folder or pattern of JSON Lines or Parquet; or an export")
    add("output", metavar="OUTPUT", help="a new folder, for the output records as Parquet")
    add("--master", metavar="URL", help="Spark's master [default: local[*], all cores of this machine]")
    add(
        "--conf",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="a property of Spark; may be repeated",
    )
    add("--config", metavar="FILE", help="a TOML file of settings")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="a setting; may be repeated")
    add("--src-lang", metavar="LANG", help="the source language of records that name none")
    add("--tgt-lang", metavar="LANG", help="the target language of records that name none")
    add("--blocks", metavar="N", type=int, help="how many parts to cut the input into [default: by its size]")
    add("--version", action="version", version=f"bitextd {__version__}")
    return parser


def _job_of(options: argparse.Namespace) -> Job:
    """Refuses all that can be refused before Spark starts."""
    if "-" in (options.input, options.output) or "" in (options.input, options.output):
        raise UsageError("INPUT and OUTPUT must be paths that every executor can reach, and cannot be a pipe")
    if options.blocks is not None and options.blocks < 1:
        raise UsageError("--blocks must be at least 1")
    try:
        NativeScorer("{}", 1).score([], 0, options.src_lang, options.tgt_lang)
    except ValueError as error:
        raise UsageError(str(error)) from None
    settings = checked_settings(options.config, options.set)
    return Job(options.input, options.output, settings, (options.src_lang, options.tgt_lang), options.blocks)


def _properties_of(assignments: Sequence[str]) -> dict[str, str]:
    if not all("=" in assignment for assignment in assignments):
        raise UsageError("--conf takes KEY=VALUE")
    return {key: value for key, _, value in (assignment.partition("=") for assignment in assignments)}


def _without_stack_frames(message: str) -> str:
    """Java's frames are indented, and so are those of a Python worker. Its causes are not."""
    lines = [line for line in message.splitlines() if re.match(r"\S", line)]
    return "\n  ".join(dict.fromkeys(lines))
