"""What the daemon costs on Apache Kafka: CPU against `clean`, delay, idling, scaling, memory, restoring.

Run it on a quiet Linux machine:  $(scripts/kafka-python) benches/daemon.py target/release/bitextd
"""

import argparse
import gzip
import json
import os
import random
import re
import resource
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/kafka"))

from harness.brokers import Brokers  # noqa: E402
from harness.daemon import Daemon  # noqa: E402
from harness.deployment import Deployment, Json  # noqa: E402
from harness.system import ROOT, wait_for  # noqa: E402

PHASE_SECONDS = 10


def report(name: str, figure: str) -> None:
    print(f"{name:44} {figure}", flush=True)


def cpu(daemon: Daemon) -> float:
    fields = Path(f"/proc/{daemon.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def settle(deployment: Deployment, daemon: Daemon, *roles: str) -> None:
    deployment.drain(*roles, seconds=3600)
    before = -1.0
    while (now := cpu(daemon)) - before > 0.03:
        before = now
        time.sleep(1.5)


def against_clean(name: str, deployment: Deployment, file: Path) -> None:
    """The two run at the same time, so that a busy machine slows both alike."""
    deployment.call("send", file)
    daemon = deployment.run().ready()
    before = children_cpu()
    deployment.call("clean", file, "-o", deployment.folder / "cleaned.jsonl")
    clean = children_cpu() - before
    settle(deployment, daemon)
    spent = cpu(daemon)
    report(f"CPU of run / clean, {name}", f"{spent / clean:.2f} ({spent:.1f} s / {clean:.1f} s)")


def full_load(deployment: Deployment, file: Path, pairs: int) -> tuple[Daemon, float]:
    """Returns the daemon, and the pairs that it published in a second."""
    deployment.call("send", file)
    daemon = deployment.run().ready()
    started = time.monotonic()
    while daemon.metric("pairs_total") < pairs:
        time.sleep(0.25)
    rate = pairs / (time.monotonic() - started)
    settle(deployment, daemon)
    report("pairs a second", f"{rate:.0f} on {os.cpu_count()} cores, which the broker shares")
    report("pairs a CPU second", f"{pairs / cpu(daemon):.0f}")
    return daemon, rate


def delay(deployment: Deployment, unsent: Iterator[Json], rate: float) -> None:
    """From the moment that a record is due to be sent until a read_committed consumer has its pair."""
    pairs = list(islice(unsent, int(rate * PHASE_SECONDS)))
    ends = deployment.ends("scored") | deployment.ends("rejected")
    deployment.consumer.assign(list(ends))
    for partition, end in ends.items():
        deployment.consumer.seek(partition, end)
    started = time.monotonic()

    def feed() -> None:
        for number, pair in enumerate(pairs):
            due = started + number / rate
            if (early := due - time.monotonic()) > 0.005:
                time.sleep(early)
            deployment.producer.send(deployment.topic("raw"), json.dumps(pair | {"meta": due}).encode())

    threading.Thread(target=feed).start()
    delays: list[float] = []
    while len(delays) < len(pairs):
        for records in deployment.consumer.poll(timeout_ms=1000).values():
            delays += [time.monotonic() - json.loads(record.value)["meta"] for record in records]
    deployment.consumer.unsubscribe()
    delays.sort()
    median, slow = delays[len(delays) // 2], delays[len(delays) * 99 // 100]
    report(f"delay at {rate:.0f} pairs a second", f"median {median:.2f} s, 99% within {slow:.2f} s")


def idle(deployment: Deployment, daemon: Daemon) -> None:
    settle(deployment, daemon)
    before = cpu(daemon)
    time.sleep(PHASE_SECONDS)
    report("idle", f"{100 * (cpu(daemon) - before) / PHASE_SECONDS:.1f}% of a core")


def scoring_rate(daemons: list[Daemon]) -> float:
    def done() -> float:
        return sum(daemon.metric("records_total") for daemon in daemons)

    wait_for("every process to score", lambda: all(daemon.metric("records_total") for daemon in daemons))
    before, started = done(), time.monotonic()
    time.sleep(PHASE_SECONDS)
    return (done() - before) / (time.monotonic() - started)


def backlog(brokers: Brokers, deployment: Deployment, file: Path, copies: int) -> None:
    deployment.call("send", *[file] * copies)
    waiting = sum(deployment.ends("raw").values())
    first = deployment.run("--role", "score").ready()
    one = scoring_rate([first])
    early = first.megabytes()
    second = deployment.run("--role", "score").ready()
    two = scoring_rate([first, second])
    report(
        "two score processes / one, a thread each", f"{two / one:.2f} ({two:.0f} / {one:.0f} pairs a second)"
    )
    late, broker = first.megabytes(), brokers.nodes[0].process
    assert broker
    broker.send_signal(signal.SIGSTOP)
    time.sleep(PHASE_SECONDS / 2)
    stalled = first.megabytes()
    broker.send_signal(signal.SIGCONT)
    report(
        f"peak memory, {waiting} records waiting",
        f"{early:.0f} MB, later {late:.0f}, broker stalled {stalled:.0f}",
    )
    first.stop()
    second.stop()


def restore(deployment: Deployment) -> None:
    daemon = deployment.run("--role", "weigh").ready()
    settle(deployment, daemon, "weigh")
    report("weigh role alone", f"{daemon.metric('pairs_total') / cpu(daemon):.0f} pairs a CPU second")
    daemon.stop()
    found = re.findall(
        r"restored.*pairs=(\d+) milliseconds=(\d+)", deployment.run("--role", "weigh").ready().log
    )
    pairs, milliseconds = max((int(pairs), int(milliseconds)) for pairs, milliseconds in found)
    report("restore", f"{1000 * pairs / milliseconds:.0f} pairs a second ({pairs} pairs)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--data", type=Path, default=ROOT / "../shared/data")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the sizes of the inputs")
    options = parser.parse_args()
    os.environ["BITEXTD_BINARY"] = str(options.binary.resolve())

    def lines(pattern: str) -> list[bytes]:
        texts = (gzip.decompress(file.read_bytes()) for file in sorted(options.data.glob(pattern)))
        found = [line + b"\n" for text in texts for line in text.split(b"\n") if line]
        if not found:
            sys.exit(f"{options.data} has no {pattern}")
        random.Random(1).shuffle(found)
        return found

    def pairs_of(lang: str) -> list[Json]:
        rows = (line.decode().rstrip("\n").split("\t") for line in lines(f"parallel/{lang}-en/*.tsv.gz"))
        return [{"src_lang": lang, "tgt_lang": "en", "src": src, "tgt": tgt} for src, tgt in rows]

    def encoded(records: list[Json]) -> list[bytes]:
        return [json.dumps(record, ensure_ascii=False).encode() + b"\n" for record in records]

    pairs = pairs_of("zh")
    some, pages = int(50_000 * options.scale), int(600 * options.scale)
    inputs = {
        "pairs": encoded(pairs[:some]),
        "German pairs": encoded(pairs_of("de")[:some]),
        "pages": lines("crawl/*-zh-en.jsonl.gz")[:pages],
        "backlog": encoded(pairs[: 6 * some]),
    }

    with tempfile.TemporaryDirectory() as name, Brokers(Path(name)) as brokers:
        folder = Path(name)
        for kind, records in inputs.items():
            (folder / f"{kind}.jsonl").write_bytes(b"".join(records))
        defaults: Json = {"topics.partitions": 4}
        for kind in "pages", "pairs", "German pairs":
            with Deployment(brokers.address(), folder, defaults) as deployment:
                against_clean(kind, deployment, folder / f"{kind}.jsonl")
        with Deployment(brokers.address(), folder, defaults) as deployment:
            daemon, rate = full_load(deployment, folder / "pairs.jsonl", some)
            unsent = iter(pairs[some:])
            for share_of_full_load in 0.25, 0.5:
                delay(deployment, unsent, rate * share_of_full_load)
            idle(deployment, daemon)
        apart = defaults | {"topics.raw_partitions": 2, "daemon.threads": 1}
        with Deployment(brokers.address(), folder, apart) as deployment:
            backlog(brokers, deployment, folder / "backlog.jsonl", copies=7)
            restore(deployment)


if __name__ == "__main__":
    main()
