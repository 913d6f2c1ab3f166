"""What any earlier release has stored must open."""

import json
from pathlib import Path

import pytest
from harness.crawl import UNKNOWN, raw
from harness.fixtures import SETTINGS, load
from harness.learning import manifests, version_of
from harness.system import wait_for
from kafka.structs import OffsetAndMetadata

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("version-*.json"))


@pytest.fixture(params=FIXTURES, ids=lambda path: path.stem)
def stored(request, deployment):
    deployment.settings |= SETTINGS
    return json.loads(request.param.read_text())


def kept(stored):
    return [
        pair
        for record in stored["candidates"]
        for pair in record.get("pairs", [])
        if pair["verdict"] == "keep"
    ]


def test_stored_candidates_are_published(deployment, stored):
    load(deployment, "candidates", stored["candidates"])
    deployment.run("--role", "weigh")
    deployment.drain("weigh")
    fields = ["id", "doc", "src", "tgt", "score", "model"]
    published = [[pair[name] for name in fields] for pair in deployment.values("scored")]
    assert published == [[pair[name] for name in fields] for pair in kept(stored)]
    assert sum(weight.get("withdrawn", False) for weight in deployment.values("weights")) == 1


def test_a_stored_journal_restores_its_graph_its_dedupe_and_its_bans(deployment, stored, crawl):
    load(deployment, "journal", stored["journal"])
    # The journal's head is past these, so they must not be read.
    load(deployment, "candidates", [{"key": "", "value": ""}] * stored["candidates_end"])
    # From version 2 on, the head knows that these topics are not its own.
    copied = ["--accept", "new-topics"] if stored.get("version", 1) > 1 else []
    daemon = deployment.run("--start", "earliest", *copied).ready()
    assert daemon.metric("graph_pairs", lang_pair="de-en") == 3
    retired, live = (
        {name: pair[name] for name in ["src_lang", "tgt_lang", "src", "tgt"]} for pair in kept(stored)[::5]
    )
    deployment.produce(raw(retired, live, crawl.pair(tgt_url="http://www.banned.example"), crawl.pair()))
    deployment.drain()
    assert [pair["reasons"] for pair in deployment.values("rejected")] == [
        ["duplicate"],
        ["duplicate"],
        ["withdrawn"],
    ]
    (new,) = deployment.values("scored")
    assert new["rev"] > max(pair["rev"] for pair in kept(stored))
    assert not deployment.read("dead")


def test_a_stored_version_scores_and_is_learnt_on_from(deployment, stored, crawl):
    load(deployment, "models", stored["models"])
    stored_versions = manifests(deployment)
    stored_version = stored_versions[-1]
    deployment.run().ready()
    deployment.produce(raw(*(crawl.pair(UNKNOWN) for _ in range(100))))
    deployment.drain()
    assert {version_of(pair) for pair in deployment.values("scored")} == {stored_version["version"]}
    later = wait_for("a version", lambda: manifests(deployment)[len(stored_versions) :])[0]
    assert later["lessons"] > stored_version["lessons"] > 0


def test_a_stored_ban_is_lifted_with_the_bans_of_its_pairs(deployment, stored):
    load(deployment, "candidates", stored["candidates"])
    deployment.run("--start", "earliest").ready()
    deployment.drain()
    assert "1 site and 1 pair" in deployment.call("withdraw", "--lift", "--site", "banned.example")[0]
    assert deployment.call("withdraw", "--list")[0] == f"pair\t{'0' * 32}\n"
    (pair,) = [pair for pair in kept(stored) if "src_url" in pair]
    deployment.produce(raw({name: pair[name] for name in ["src_lang", "tgt_lang", "src", "tgt", "src_url"]}))
    deployment.drain()
    assert [one["id"] for one in deployment.values("scored")].count(pair["id"]) == 2


def test_a_journal_with_no_topic_ids_still_shows_that_its_outputs_are_gone(deployment):
    stored = json.loads(FIXTURES[0].read_text())
    deployment.settings |= SETTINGS
    load(deployment, "journal", stored["journal"])
    load(deployment, "candidates", [{"key": "", "value": ""}] * stored["candidates_end"])
    position = {deployment.partitions("candidates")[0]: OffsetAndMetadata(stored["candidates_end"], "", -1)}
    deployment.admin.alter_group_offsets(f"{deployment.prefix}.weigh", position)
    deployment.run().halts(f"{deployment.topic('scored')} was deleted")
