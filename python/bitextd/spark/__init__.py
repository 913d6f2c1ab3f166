"""`bitextd clean` on Apache Spark: `python -m bitextd.spark INPUT OUTPUT`. `docs/spark.md` is its manual.

The corpus is cut into `_blocks`, in the order of the input, and `_job` takes them through the steps. After
scoring no text moves: blocks tell each other only sums, through `_shared_keys`.
"""

import importlib.util
import sys
from collections.abc import Sequence
from typing import NoReturn

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Runs the job with these arguments, or with those of the process, and exits with its status."""
    if not all(map(importlib.util.find_spec, ["numpy", "pyspark"])):
        sys.exit("error: the job needs pyspark and numpy; in a checkout, run: pip install './python[spark]'")
    from ._command import run_command

    sys.exit(run_command(arguments))
