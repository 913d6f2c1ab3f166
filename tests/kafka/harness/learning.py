"""What the checker needs where a lexicon is learnt: each record's own model, and each lesson counted once."""

import json
import re
import tempfile
from pathlib import Path

from .deployment import Deployment, Json
from .system import wait_for


def version_of(pair: Json) -> str:
    """The name is empty for a pair that no learnt version has scored."""
    found = re.match(r"\w+-\w+-v\d+(?=-)", pair["model"])
    return found[0] if found else ""


def manifests(deployment: Deployment) -> list[Json]:
    """Those of pruned versions are left out."""
    latest = {record.key: record.value for record in deployment.read("models") if b"/" not in record.key}
    entries = [json.loads(value) for value in latest.values() if value]
    return [entry for entry in entries if entry["kind"] == "version"]


def save(deployment: Deployment, version: str) -> Path:
    folder = Path(tempfile.mkdtemp(dir=deployment.folder))
    deployment.call("models", "save", version, "--out", folder)
    return folder


def cleaned(deployment: Deployment, inputs: list[bytes], version: str = "") -> list[Json]:
    """What `clean` gives with that version, or with nothing learnt."""
    arguments = ["clean", "--format", "jsonl"]
    settings: Json = {"learn.enabled": "false"}
    if version:
        settings["models.folder"] = save(deployment, version)
    lines = deployment.call(*arguments, stdin=b"\n".join(inputs), settings=settings)[0]
    return [json.loads(line) for line in lines.split("\n") if line]


def relearnt(deployment: Deployment, manifest: Json) -> bytes:
    """The lexicon that a weigh role with no faults learns from the candidates that the version covers."""
    label = manifest["version"].rpartition("-v")[0]
    settings = {"topics.partitions": 1}
    with Deployment(deployment.address, deployment.folder, settings) as fault_free:
        fault_free.create("candidates")
        for record in deployment.read("candidates"):
            if record.key == label.encode() and record.offset < manifest["covers"]:
                fault_free.producer.send(fault_free.topic("candidates"), record.value)
        fault_free.producer.flush(120)
        daemon = fault_free.run("--role", "weigh").ready()
        fault_free.drain("weigh")
        lessons = daemon.metric("learnt_pairs_total")
        last = wait_for(
            "a version", lambda: [one for one in manifests(fault_free) if one["lessons"] == lessons]
        )
        return lexicon(fault_free, last[0])


def lexicon(deployment: Deployment, manifest: Json) -> bytes:
    (file,) = save(deployment, manifest["version"]).glob("*.lexicon")
    return file.read_bytes()
