"""What stops the daemon, because going on would break the promise."""

from harness.checker import check
from harness.crawl import raw
from kafka.structs import OffsetAndMetadata


def forget_offsets(deployment, role):
    deployment.admin.delete_groups([f"{deployment.prefix}.{role}"])
    assert not deployment.offsets(role)


def remove_records(deployment, name):
    """As retention would."""
    deployment.admin.delete_records(deployment.ends(name))


def test_a_client_or_topic_setting_that_would_lose_records_is_refused(deployment):
    _, stderr = deployment.call("run", "--set", "kafka.acks=1", status=2)
    assert "kafka.acks=1 is refused" in stderr
    deployment.run(settings={"kafka.transaction.timeout.ms": 1 << 30}).halts(
        "transaction.max.timeout.ms", status=2
    )
    deployment.delete("scored")
    deployment.create("scored", 2)
    deployment.run().halts(deployment.topic("scored"), "set retention.ms=-1")


def test_lost_offsets_stop_the_daemon_until_the_operator_says_where_to_start(used_deployment, crawl):
    forget_offsets(used_deployment, "score")
    used_deployment.produce(raw(crawl.pair(id="skipped")))
    used_deployment.run().halts("no offsets", "--start earliest")
    used_deployment.run("--start", "latest").ready().stop()
    daemon = used_deployment.run().ready()
    used_deployment.produce(raw(crawl.pair(id="new")))
    used_deployment.drain()
    kept = {pair["doc"] for pair in used_deployment.values("scored")}
    assert "new" in kept and "skipped" not in kept

    daemon.stop()
    forget_offsets(used_deployment, "score")
    used_deployment.run("--start", "earliest").ready()
    used_deployment.drain()
    assert {pair["doc"] for pair in used_deployment.values("scored")} == kept | {"skipped"}


def test_the_weigh_groups_offsets_may_be_lost_but_not_run_ahead_of_the_journal(used_deployment, crawl):
    ahead = {
        partition: OffsetAndMetadata(offset + 5, "", -1)
        for partition, offset in used_deployment.offsets("weigh").items()
    }
    used_deployment.admin.alter_group_offsets(f"{used_deployment.prefix}.weigh", ahead)
    used_deployment.run().halts("the journal has lost its end")
    forget_offsets(used_deployment, "weigh")
    used_deployment.run().ready()
    used_deployment.produce(crawl.take(20))
    check(used_deployment)


def test_a_missing_journal_stops_the_daemon_even_when_the_offsets_are_gone_too(used_deployment):
    used_deployment.delete("journal")
    used_deployment.run().halts("the journal is lost", "new topics.prefix")
    used_deployment.delete("journal")
    forget_offsets(used_deployment, "weigh")
    used_deployment.run().halts("the journal is lost")


def test_a_journal_that_disagrees_with_its_head_or_is_newer_stops_the_daemon(used_deployment):
    entries = [entry for entry in used_deployment.read("journal") if entry.partition == 0]
    largest = max(
        (entry for entry in entries if entry.key != b"\0"), key=lambda entry: len(entry.value or b"")
    )
    head = entries[-1]
    used_deployment.producer.send(used_deployment.topic("journal"), None, largest.key, partition=0).get(60)
    used_deployment.run().halts(f"{used_deployment.topic('journal')}/0", "head")
    used_deployment.producer.send(
        used_deployment.topic("journal"), b"\x09" + head.value[1:], head.key, partition=0
    ).get(60)
    used_deployment.run().halts("newer release")


def test_a_changed_partition_count_stops_each_role(used_deployment):
    used_deployment.admin.create_partitions({used_deployment.topic("candidates"): 3})
    used_deployment.run().halts("has 3 partitions", "new topics.prefix")
    used_deployment.admin.create_partitions({used_deployment.topic("journal"): 3})
    for role in "score", "weigh":
        used_deployment.run("--role", role).halts("had 2 partitions and now has 3")


def test_a_stray_candidate_is_a_dead_letter_and_a_newer_one_stops_the_daemon(deployment):
    daemon = deployment.run().ready()
    deployment.producer.send(deployment.topic("candidates"), b'{"src":"wrong topic"}').get(60)
    deployment.drain()
    assert [letter.value for letter in deployment.read("dead")] == [b'{"src":"wrong topic"}']
    deployment.producer.send(deployment.topic("candidates"), b"btx\x09").get(60)
    daemon.halts("format version 9", "upgrade")


def test_input_that_retention_has_removed_is_reported_loudly(used_deployment, crawl):
    scoring = used_deployment.run("--role", "score").ready()
    used_deployment.produce(raw(crawl.pair()))
    used_deployment.drain("score")
    scoring.stop()
    remove_records(used_deployment, "candidates")
    used_deployment.produce(crawl.take(7))
    remove_records(used_deployment, "raw")
    used_deployment.produce(raw(crawl.pair(id="after")))
    daemon = used_deployment.run().ready()
    used_deployment.drain()
    assert daemon.metric("lost_offsets_total", role="score") == 7
    assert daemon.metric("lost_offsets_total", role="weigh") > 0
    assert any("ERROR" in line and used_deployment.topic("raw") in line for line in daemon.log.splitlines())
    assert "after" in {pair["doc"] for pair in used_deployment.values("scored")}
