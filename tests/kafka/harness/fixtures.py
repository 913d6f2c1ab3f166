"""Topics as an earlier release left them, kept as JSON.

When a stored format gets a new version, record it beside the older ones:
PYTHONPATH=tests/kafka $(scripts/kafka-python) -m harness.fixtures tests/kafka/fixtures/version-N.json
"""

import json
import sys
import tempfile
from base64 import b64decode, b64encode
from pathlib import Path

from .brokers import Brokers
from .crawl import UNKNOWN, Crawl, raw
from .deployment import LENIENT, Deployment, Json
from .learning import manifests
from .system import wait_for

SETTINGS: Json = LENIENT | {"topics.partitions": 1, "graph.max_pairs": 4}


def dump(deployment: Deployment, name: str) -> list[Json]:
    def text(data: bytes | None) -> str | None:
        return None if data is None else b64encode(data).decode()

    return [{"key": text(record.key), "value": text(record.value)} for record in deployment.read(name)]


def load(deployment: Deployment, name: str, records: list[Json]) -> None:
    deployment.create(name, configs={"retention.ms": "-1"})
    for record in records:
        value = None if record["value"] is None else b64decode(record["value"])
        deployment.producer.send(deployment.topic(name), value, b64decode(record["key"])).get(60)


def record(deployment: Deployment) -> Json:
    """Live, revised, retired and withdrawn pairs; a document; an explained pair; a lesson; each command."""
    crawl = Crawl(seed=5)
    inputs = [crawl.pair() for _ in range(5)] + [crawl.document(2, meta={"n": [1]}), crawl.pair(src="")]
    inputs.append(crawl.pair(src_url="https://banned.example/"))
    explained = [crawl.pair("fr"), crawl.pair(UNKNOWN)]
    for records, settings in (inputs, {}), (explained, {"output.explain": "true"}):
        daemon = deployment.run(settings=settings).ready()
        deployment.produce(raw(*records))
        deployment.drain()
        daemon.stop()
    deployment.run().ready()
    deployment.call("withdraw", "--site", "banned.example")
    deployment.call("withdraw", "--id", "0" * 32)
    for lift in [], ["--lift"]:
        deployment.call("withdraw", *lift, "--site", "lifted.example", "--id", "1" * 32)
    deployment.call("models", "rollback", f"{UNKNOWN}-en-v0")
    deployment.drain()
    pairs = sorted(
        deployment.values("scored") + deployment.values("rejected"), key=lambda pair: pair["src_sents"]
    )
    candidates = dump(deployment, "candidates")
    for candidate, source in zip(candidates, inputs + explained, strict=False):
        candidate["pairs"] = [pair for pair in pairs if pair["doc"] == source["id"]]
    end = max(deployment.ends("candidates").values())
    stored: Json = {"candidates": candidates, "candidates_end": end, "journal": dump(deployment, "journal")}
    stored["version"] = b64decode(candidates[0]["value"])[3]
    return stored | record_learning(deployment, crawl)


def record_learning(deployment: Deployment, crawl: Crawl) -> Json:
    """An empty version, a learnt one, and a pin on that."""
    deployment.produce(raw(*(crawl.pair(UNKNOWN) for _ in range(40))))
    learnt = wait_for("a version", lambda: [one for one in manifests(deployment) if one["lessons"] == 40])
    deployment.call("models", "pin", learnt[0]["version"])
    return {"models": dump(deployment, "models")}


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Brokers(Path(folder)) as brokers,
        Deployment(brokers.address(), Path(folder), SETTINGS) as recorded,
    ):
        recorded.create("models", configs={"retention.ms": "-1"})
        parts = [
            f'"{name}":{json.dumps(part, ensure_ascii=False)}' for name, part in record(recorded).items()
        ]
        Path(sys.argv[1]).write_text("{" + ",\n".join(parts).replace('{"key"', '\n{"key"') + "}\n")
