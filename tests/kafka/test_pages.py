"""The pair role: from the topic of pages to `raw`, exactly once."""

import json
import signal
import time

import pytest
from harness.sites import Sites
from harness.system import wait_for

POINTS = [
    "extract.producing:1",
    "extract.offsets-sent:2",
    "extract.committed:2",
    "pair.flushed:3",
    "pair.restoring:2",
    "pair.decided:1",
    "pair.offsets-sent:3",
    "pair.committed:3",
]


@pytest.fixture
def sites(deployment):
    deployment.settings |= {"pages.quiet_seconds": 1, "kafka.session.timeout.ms": 3000}
    deployment.create("pages", 2)
    return Sites(seed=1)


def produce(deployment, records):
    for number, record in enumerate(records):
        deployment.producer.send(deployment.topic("pages"), record, partition=number % 2)
    deployment.producer.flush(60)


def page_pairs(deployment):
    return sorted((record["src_url"], record["tgt_url"]) for record in deployment.values("raw"))


def unpaired(deployment):
    return sorted((record["url"], record["reason"]) for record in deployment.values("unpaired"))


def held_pages(deployment):
    entries = {(entry.partition, entry.key): entry.value for entry in deployment.read("held")}
    return [key for (_, key), value in entries.items() if value and key != b"head"]


def test_pages_that_are_sent_give_the_kept_pairs_of_clean_and_are_all_counted(deployment, sites):
    # Which of two similar pairs is kept would depend on their order.
    deployment.settings["dedupe.enabled"] = "false"
    pages = b"\n".join(sites.next() + sites.next())
    assert "to " + deployment.topic("pages") in deployment.call("send", stdin=pages)[1]
    daemon = deployment.run(settings={"pages.enabled": "true"}).ready()
    wait_for("the pairs", lambda: daemon.metric("page_pairs_total") == 4)
    deployment.drain()
    assert page_pairs(deployment) == sorted(sites.pairs)
    cleaned = map(json.loads, deployment.call("clean", stdin=pages)[0].splitlines())
    kept = {pair["id"] for pair in cleaned if pair["verdict"] == "keep"}
    assert len(kept) > 10 and {pair["id"] for pair in deployment.values("scored")} == kept

    outcomes = [daemon.metric("pages_total", outcome=name) for name in ["paired", "unpaired", "dead"]]
    assert (daemon.metric("pages_read_total"), outcomes, daemon.metric("waiting_pages")) == (14, [8, 2, 2], 2)


def test_a_sure_pair_does_not_wait_and_a_full_partition_decides_before_pages_leave(deployment, sites):
    settings = {"pages.quiet_seconds": 3600, "pages.max_held": 5, "topics.partitions": 1}
    daemon = deployment.run("--role", "pair", settings=settings).ready()
    produce(deployment, sites.next())
    wait_for("the sure pair", lambda: daemon.metric("held_pages") == 5 and page_pairs(deployment))
    assert page_pairs(deployment) == sites.pairs[:1]

    produce(deployment, sites.next())
    wait_for("room", lambda: daemon.metric("unpaired_pages_total", reason="crowded_out") == 1)
    assert set(sites.pairs[:2]) <= set(page_pairs(deployment))
    wait_for("the bound", lambda: len(held_pages(deployment)) == 5)
    # The dead letters so far are no outputs of the score role, which may start later.
    deployment.run("--role", "score", settings=settings).ready()


def test_a_daemon_that_takes_no_pages_makes_no_topic_for_them(deployment):
    deployment.run().ready()
    topics = {deployment.topic(name) for name in ["pages", "extracted", "held", "unpaired"]}
    assert not topics & set(deployment.admin.list_topics())


def test_no_page_is_lost_or_paired_twice_after_kills_and_a_zombie(deployment, sites):
    def run_until(point, signal_name, instance):
        settings = {"kafka.group.instance.id": instance}
        daemon = deployment.run(
            "--role", "pair", settings=settings, BITEXTD_FAILPOINTS=f"{point}:{signal_name}"
        )

        def is_reached():
            if "took partitions" in daemon.log:
                produce(deployment, sites.next())
                time.sleep(0.3)
            return "fail point" in daemon.log or not daemon.alive

        wait_for(point, is_reached)
        daemon.says("fail point")
        return daemon

    for point in POINTS:
        assert run_until(point, "KILL", "a").process.wait(60) == -signal.SIGKILL
    zombie = run_until("pair.flushed:4", "STOP", "a")
    successor = deployment.run("--role", "pair").ready()
    produce(deployment, sites.next())
    wait_for("a takeover", lambda: successor.metric("page_pairs_total") > 0)
    zombie.wake_and_take_over("pair")
    produce(deployment, sites.next())
    wait_for("all pairs", lambda: len(page_pairs(deployment)) >= len(sites.pairs))
    zombie.stop()
    successor.stop()

    deployment.run("--role", "pair", settings={"pages.wait_seconds": 1, "kafka.group.instance.id": "a"})
    wait_for("every page to leave", lambda: len(unpaired(deployment)) >= len(sites.unpaired))
    wait_for("an empty state", lambda: not held_pages(deployment))
    assert page_pairs(deployment) == sorted(sites.pairs)
    assert unpaired(deployment) == sorted(sites.unpaired)
    assert len(deployment.read("dead")) == sites.invalid
