"""A language pair with no lexicon is learnt from the stream."""

import json
import re
from statistics import median
from urllib.request import Request

import pytest
from harness.checker import Violation, check
from harness.crawl import UNKNOWN, raw
from harness.daemon import DIRECT
from harness.faults import LEARNING_POINTS, FaultInjector
from harness.learning import manifests, version_of
from harness.system import wait_for


def teach(deployment, crawl, count):
    """Returns the manifest of the version that has all the lessons."""
    daemon = deployment.daemons[-1]
    before = daemon.metric("learnt_pairs_total") - sum(one["lessons"] for one in manifests(deployment)[-1:])
    deployment.produce(raw(*(crawl.pair(UNKNOWN) for _ in range(count))))
    deployment.drain()
    lessons = daemon.metric("learnt_pairs_total") - before
    return wait_for(
        "a version", lambda: [one for one in manifests(deployment)[-1:] if one["lessons"] == lessons]
    )[0]


def judged(deployment, version, pairs):
    """The records of these pairs, scored by that version."""
    wait_for(version, lambda: deployment.daemons[-1].log.rpartition('model="')[2].startswith(f"{version}-"))
    deployment.produce(raw(*pairs))
    deployment.drain()
    found = {pair["doc"]: pair for name in ["scored", "rejected"] for pair in deployment.values(name)}
    assert version_of(found[pairs[0]["id"]]) == version
    return [found[pair["id"]] for pair in pairs]


def test_a_lexicon_is_learnt_and_used_with_no_restart_and_after_one(deployment, crawl):
    deployment.create("models", configs={"max.message.bytes": "20000", "retention.ms": "-1"})
    daemon = deployment.run().ready()
    teach(deployment, crawl, 500)
    assert all(pair["provisional"] for pair in deployment.values("scored"))
    newest = teach(deployment, crawl, 3500)
    assert newest["pieces"] > 3
    # Which pairs are lessons depends on when each version arrives, and with it the score of any one pair.
    # The sample is small, or its own lessons would bring another version before the restart.
    true_pairs = [crawl.pair(UNKNOWN) for _ in range(11)]
    false_pairs = [crawl.pair(UNKNOWN, tgt=crawl.sentence(UNKNOWN)[1]) for _ in range(11)]
    records = judged(deployment, newest["version"], true_pairs + false_pairs)
    assert median(pair["score"] for pair in records[:11]) > 0.95
    assert max(pair["score"] for pair in records[11:]) < 0.8
    assert not any("provisional" in pair for pair in records)

    daemon.stop()
    waiting = crawl.pair(UNKNOWN)
    deployment.produce(raw(waiting))
    deployment.run()
    deployment.drain()
    (after,) = [pair for pair in deployment.values("scored") if pair["doc"] == waiting["id"]]
    assert after["model"] == records[0]["model"]


def test_an_operator_pins_a_version_and_goes_back_to_one(deployment, crawl):
    deployment.run().ready()
    assert "nothing has been learnt" in deployment.call("models", "list")[0]
    first = teach(deployment, crawl, 200)
    deployment.call("models", "pin", first["version"])
    second = teach(deployment, crawl, 300)
    [pinned] = judged(deployment, first["version"], [crawl.pair(UNKNOWN)])
    listed = {line.split()[0]: line for line in deployment.call("models", "list")[0].splitlines()}
    assert listed[first["version"]].endswith("pinned") and second["version"] in listed

    deployment.call("models", "rollback", pinned["model"])
    (back,) = wait_for("the rollback", lambda: [one for one in manifests(deployment) if one["back_to"]])
    assert back["lessons"] == first["lessons"]
    deployment.call("models", "unpin", f"{UNKNOWN}-en")
    [restored] = judged(deployment, back["version"], [crawl.pair(UNKNOWN)])
    assert restored["model"][-8:] == pinned["model"][-8:]
    assert "there is no eu-en-v99" in deployment.call("models", "pin", "eu-en-v99", status=1)[1]


def test_pruning_spares_the_pinned_version_which_explain_and_the_form_use(deployment, crawl):
    daemon = deployment.run().ready()
    pinned, middle, newest = (teach(deployment, crawl, 200)["version"] for _ in range(3))
    deployment.call("models", "pin", pinned)
    assert middle in deployment.call("models", "prune", "--keep", 1, "--dry-run")[0]
    assert middle in deployment.call("models", "prune", "--keep", 1)[0]
    listed = [line.split()[0] for line in deployment.call("models", "list")[0].splitlines()[1:]]
    assert listed[0] == pinned and newest in listed and middle not in listed
    pieces = {record.key.decode(): record.value for record in deployment.read("models")}
    assert pieces[f"{middle}/0"] is None and pieces[f"{pinned}/0"]

    [pair] = judged(deployment, pinned, [crawl.pair(UNKNOWN)])
    flags = [
        "--src-lang",
        UNKNOWN,
        "--tgt-lang",
        "en",
        "--brokers",
        deployment.settings["kafka.bootstrap.servers"],
    ]
    assert pair["model"] in deployment.call("explain", pair["src"], pair["tgt"], *flags)[0]
    address = re.findall(r"http://127\.0\.0\.1:\d+", daemon.log)[0]
    request = Request(address, json.dumps(pair).encode(), {"Content-Type": "application/json"})
    with DIRECT.open(request, timeout=30) as answer:
        assert pair["model"] in answer.read().decode()
    assert daemon.log.count(f"{UNKNOWN} is scored without") == 1


def test_script_and_region_reach_the_output(deployment, crawl):
    deployment.run().ready()
    deployment.produce(raw(crawl.pair(src_lang="de_CH"), crawl.pair(src_lang="en-US", tgt_lang="en-GB")))
    deployment.drain()
    pairs = deployment.values("scored") + deployment.values("rejected")
    assert {(pair["src_lang"], pair["src_tag"]) for pair in pairs} == {("de", "de-CH"), ("en", "en-US")}


def test_an_index_from_a_newer_release_stops_the_daemon(deployment):
    deployment.create("models", configs={"retention.ms": "-1"})
    deployment.producer.send(deployment.topic("models"), b'{"format":2}', b"eu-en-v1").get(60)
    deployment.run().halts("format version 2", "newer release")


def test_each_lesson_counts_once_and_each_record_names_its_model_whatever_dies(brokers, tmp_path):
    with FaultInjector(brokers, tmp_path, seed=5, learning=True) as injector:
        for point in ["weigh.flushed", *LEARNING_POINTS, "weigh.committed"]:
            injector.kill_at(point, instance="a")
        injector.freeze_at("weigh.version-flushed")
        assert injector.verify()["versions"] >= 2


def test_the_checker_notices_lessons_that_are_lost(deployment, crawl):
    daemon = deployment.run().ready()
    saved = teach(deployment, crawl, 200)["lessons"]

    def has_unsaved_lesson():
        """Not every pair is sure enough to be a lesson."""
        deployment.produce(raw(crawl.pair(UNKNOWN)))
        deployment.drain()
        return daemon.metric("learnt_pairs_total") > saved

    wait_for("a lesson that no version has", has_unsaved_lesson)
    daemon.stop()
    for partition in deployment.partitions("journal"):
        deployment.producer.send(partition.topic, None, b"\xffunsaved", partition=partition.partition).get(60)
    deployment.run().ready()
    teach(deployment, crawl, 200)
    with pytest.raises(Violation, match="lessons"):
        check(deployment)
