"""What learning costs the daemon on Apache Kafka: the same pairs with learning off and on.

The two daemons run at the same time, so that a busy machine slows both alike.

PYTHONPATH=tests/kafka:eval $(scripts/kafka-python) benches/learning_cost.py target/release/bitextd
"""

import itertools
import json
import os
import statistics
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from daemon import cpu, settle
from harness.brokers import Brokers
from harness.deployment import Deployment
from learning import sample
from quality import print_row

# A name; the language of the text and the code that it is sent under; whether its lexicon is used.
CASES = [
    ("Chinese, added to the shipped lexicon", "zh", "zh", "true"),
    ("German, added to the shipped lexicon", "de", "de", "true"),
    ("German, from no lexicon", "de", "de", "false"),
    ("German as a language with no parser", "de", "lb", "false"),
]
# The length of a stream, and of how many runs the median is taken.
STREAMS = [(60_000, 3), (290_000, 1)]


def costs(deployments: list[Deployment], file: Path) -> list[float]:
    """The CPU seconds of each, and then the peak megabytes of each."""
    with ExitStack() as stack:
        for deployment in deployments:
            stack.enter_context(deployment).call("send", file)
        daemons = [deployment.run() for deployment in deployments]
        for deployment, daemon in zip(deployments, daemons, strict=True):
            settle(deployment, daemon.ready())
        return [*map(cpu, daemons), *(daemon.megabytes() for daemon in daemons)]


def main() -> None:
    os.environ["BITEXTD_BINARY"] = str(Path(sys.argv[1]).resolve())
    print_row("", ["pairs", "pairs a CPU second, off", "on", "cost", "more memory"])
    with tempfile.TemporaryDirectory() as name, Brokers(Path(name)) as brokers:
        file = Path(name) / "pairs.jsonl"
        for (label, lang, code, builtin), (count, repeats) in itertools.product(CASES, STREAMS):
            pairs = ({"src_lang": code, "tgt_lang": "en", "src": a, "tgt": b} for a, b in sample(lang, count))
            file.write_text("".join(f"{json.dumps(pair)}\n" for pair in pairs))
            settings = [{"lexicon.builtin": builtin, "learn.enabled": learn} for learn in ["false", "true"]]
            # Text under another language's code would be dropped before it cost anything.
            if code != lang:
                settings = [one | {"filter.disabled": "wrong_language"} for one in settings]
            runs = [
                costs([Deployment(brokers.address(), file.parent, one) for one in settings], file)
                for _ in range(repeats)
            ]
            off, on, small, large = map(statistics.median, zip(*runs, strict=True))
            counts = [f"{figure:,.0f}" for figure in (count, count / off, count / on)]
            print_row(label, [*counts, f"{1 - off / on:.0%}", f"{large - small:.0f} MB"])


if __name__ == "__main__":
    main()
