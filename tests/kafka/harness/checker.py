"""Compares the output topics with the input topic, as a `read_committed` consumer sees them."""

import json
import time
from collections import Counter
from collections.abc import Iterable
from typing import Any

from kafka.partitioner.default import murmur2

from .deployment import Deployment, Json
from .learning import cleaned, lexicon, manifests, relearnt, version_of
from .site_evidence import exported_machines, machines_so_far

# These fields depend on the moment of publishing.
TIMING_FIELDS = {"weight", "rev", "machine", "quality"}
REPEATS = {"duplicate", "near_duplicate", "template", "rival"}
TOLERANCE = 0.06


class Violation(AssertionError):
    pass


def assert_same(what: str, expected: Iterable[Any], found: Iterable[Any]) -> None:
    wanted = Counter(expected)
    got = Counter(found)
    faults = [("lost", wanted - got), ("repeated or unexpected", got - wanted)]
    if complaints := [
        f"{rest.total()} {what} {how}, such as {next(iter(rest))}" for how, rest in faults if rest
    ]:
        raise Violation("; ".join(complaints))


def sentences_of(record: Json) -> list[tuple[str, str, int]]:
    """Lists the sentences of a record that has an id, and whose documents are already split."""
    counts = {side: len(record[f"{side}_doc"]) if f"{side}_doc" in record else 1 for side in ["src", "tgt"]}
    return [(record["id"], side, index) for side, count in counts.items() for index in range(count)]


def stable_fields(pair: Json) -> str:
    return json.dumps(
        {name: value for name, value in pair.items() if name not in TIMING_FIELDS}, sort_keys=True
    )


def languages(pair: Json) -> frozenset[str]:
    return frozenset([pair["src_lang"], pair["tgt_lang"]])


def judgement(pair: Json) -> str:
    """What one model decides. Whether a pair is a repeat also depends on the models before it."""
    reasons = [reason for reason in pair["reasons"] if reason not in REPEATS]
    return stable_fields(
        pair | {"reasons": reasons, "verdict": "", "provisional": "", "model": pair["model"][-8:]}
    )


def check_learning(deployment: Deployment, inputs: list[Any], published: list[Json]) -> int:
    """Returns the number of versions."""
    for version in {version_of(pair) for pair in published}:
        own = [pair for pair in published if version_of(pair) == version]
        docs = {pair["doc"] for pair in own}
        values = [record.value for record in inputs if parsed(record.value).get("id") in docs]
        expected = cleaned(deployment, values, version)
        assert_same(f"records of the version {version!r}", map(judgement, expected), map(judgement, own))
    found = manifests(deployment)
    assert_same("versions", {one["version"] for one in found}, [one["version"] for one in found])
    if found and lexicon(deployment, found[-1]) != relearnt(deployment, found[-1]):
        raise Violation(f"{found[-1]['version']} has lost or repeated lessons")
    return len(found)


def current_weights(scored: list[Json], revisions: list[Any]) -> dict[str, Json]:
    """For each pair, the record with the highest rev. No rev may be given twice."""
    labels = {pair["id"]: languages(pair) for pair in scored}
    updates = scored + [json.loads(record.value) | {"id": record.key.decode()} for record in revisions]
    if unknown := [update for update in updates if update["id"] not in labels]:
        raise Violation(f"a weight for a pair that was never published: {unknown[0]}")
    revs = [(labels[update["id"]], update["rev"]) for update in updates]
    assert_same("revs", set(revs), revs)
    return {update["id"]: update for update in sorted(updates, key=lambda update: update["rev"])}


def check_weights(
    deployment: Deployment, scored: list[Json], expected: dict[str, float], seconds: float
) -> float:
    """Waits for the weights to settle. Returns the largest relative error."""
    deadline = time.monotonic() + seconds
    while True:
        current = current_weights(scored, deployment.read("weights"))
        errors = [(abs(current[pair]["weight"] / weight - 1), pair) for pair, weight in expected.items()]
        error, worst = max(errors, default=(0.0, ""))
        if error <= TOLERANCE:
            return float(error)
        if time.monotonic() > deadline:
            raise Violation(f"the weight of {worst} is {current[worst]['weight']}, not {expected[worst]}")
        time.sleep(0.5)


def check_sites(deployment: Deployment, scored: list[Json], cleaned_pairs: list[Json]) -> None:
    """A site's count that lost or repeated a pair shows in the `machine` of each later one."""
    for pair, expected in machines_so_far(scored):
        if abs(pair["machine"] - expected) > 1e-4:
            raise Violation(f"the machine of {pair['id']} is {pair['machine']}, not {expected}")
    if any("src_url" in pair for pair in cleaned_pairs):
        expected_machines = [(pair["id"], pair["machine"], pair["quality"]) for pair in cleaned_pairs]
        assert_same("exported figures", expected_machines, exported_machines(deployment))


def check(deployment: Deployment, seconds: float = 120) -> Json:
    """Raises Violation unless every input has exactly the results that `bitextd clean` gives it."""
    deployment.drain(seconds=max(180, seconds))
    inputs = deployment.read("raw")
    expected = cleaned(deployment, [record.value for record in inputs])
    pairs = [pair for pair in expected if pair["verdict"] != "invalid"]
    scored_records = deployment.read("scored")
    scored = [json.loads(record.value) for record in scored_records]
    rejected = deployment.values("rejected")

    dead = [
        (dict(letter.headers)["bitextd.origin"].decode(), letter.value) for letter in deployment.read("dead")
    ]
    valid_ids = {pair["doc"] for pair in pairs}
    invalid = []
    split = []
    for record in inputs:
        fields = parsed(record.value)
        if fields.get("id") not in valid_ids:
            invalid.append((f"{record.topic}/{record.partition}/{record.offset}", record.value))
        elif not isinstance(fields.get("src_doc"), str):
            split.append(fields)
    assert_same("dead letters", invalid, dead)

    # This much is checked against the input alone.
    split_ids = {record["id"] for record in split}
    published = [pair for pair in scored + rejected if pair["doc"] in split_ids]
    found = [
        (pair["doc"], side, index)
        for pair in published
        for side in ["src", "tgt"]
        for index in pair[f"{side}_sents"]
    ]
    assert_same("sentences", [sentence for record in split for sentence in sentences_of(record)], found)
    assert_same("kept pairs", {pair["id"] for pair in scored}, [pair["id"] for pair in scored])

    learnt = {languages(pair) for pair in scored + rejected if pair.get("provisional") or version_of(pair)}
    for verdict, records in ("keep", scored), ("drop", rejected):
        wanted = [pair for pair in pairs if pair["verdict"] == verdict]
        fixed = (
            [stable_fields(pair) for pair in some if languages(pair) not in learnt]
            for some in [wanted, records]
        )
        assert_same(f"records with the verdict {verdict}", *fixed)
    versions = check_learning(
        deployment, inputs, [pair for pair in scored + rejected if languages(pair) in learnt]
    )
    kept = [pair for pair in pairs if pair["verdict"] == "keep" and languages(pair) not in learnt]
    error = check_weights(deployment, scored, {pair["id"]: pair["weight"] for pair in kept}, seconds)
    # A lexicon that is learnt moves its pairs' figures, and through their sites those of other languages.
    check_sites(deployment, scored, [] if learnt else kept)

    revisions = deployment.read("weights")
    partition_count = len(deployment.partitions("scored"))
    for record in scored_records + revisions:
        if (murmur2(record.key) & 0x7FFFFFFF) % partition_count != record.partition:
            raise Violation(f"{record.key} is not in the partition of {record.topic} that Java would choose")
    counts = {"records": inputs, "kept": scored, "dropped": rejected, "invalid": dead, "revisions": revisions}
    return {name: len(records) for name, records in counts.items()} | {
        "weight_error": round(error, 4),
        "versions": versions,
    }


def parsed(value: bytes) -> Json:
    try:
        fields = json.loads(value)
    except ValueError:
        return {}
    return fields if isinstance(fields, dict) else {}
