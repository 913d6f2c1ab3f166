"""What learning costs the daemon on Apache Kafka: the same pairs with learning off and on.

PYTHONPATH=tests/kafka $(scripts/kafka-python) benches/learning_cost.py target/release/bitextd
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from harness.brokers import Brokers
from harness.deployment import Deployment
from learning import STREAM, sample
from quality import print_row

from daemon import cpu, settle

# A name; the language of the text and the code that it is sent under; whether its lexicon is used.
CASES = [
    ("Chinese, added to the shipped lexicon", "zh", "zh", "true"),
    ("German, added to the shipped lexicon", "de", "de", "true"),
    ("German, from no lexicon", "de", "de", "false"),
    ("German as a language with no parser", "de", "lb", "false"),
]
RUNS = 2


def cost(deployment: Deployment, file: Path) -> tuple[float, float]:
    """CPU seconds, and peak megabytes."""
    with deployment:
        deployment.call("send", file)
        daemon = deployment.run().ready()
        settle(deployment, daemon)
        return cpu(daemon), daemon.megabytes()


def main() -> None:
    os.environ["BITEXTD_BINARY"] = str(Path(sys.argv[1]).resolve())
    print_row("", ["pairs a CPU second, off", "on", "cost", "more memory"])
    with tempfile.TemporaryDirectory() as name, Brokers(Path(name)) as brokers:
        file = Path(name) / "pairs.jsonl"
        for label, lang, code, builtin in CASES:
            pairs = (
                {"src_lang": code, "tgt_lang": "en", "src": a, "tgt": b} for a, b in sample(lang, STREAM)
            )
            file.write_text("".join(f"{json.dumps(pair)}\n" for pair in pairs))
            settings = [{"lexicon.builtin": builtin, "learn.enabled": learn} for learn in ["false", "true"]]
            costs = [cost(Deployment(brokers.address(), file.parent, one), file) for one in settings * RUNS]
            (off, small), (on, large) = min(costs[::2]), min(costs[1::2])
            print_row(
                label,
                [
                    f"{STREAM / off:,.0f}",
                    f"{STREAM / on:,.0f}",
                    f"{1 - off / on:.0%}",
                    f"{large - small:.0f} MB",
                ],
            )


if __name__ == "__main__":
    main()
