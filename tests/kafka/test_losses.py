"""An operator's slips. Each stops the daemon or the export with its remedy, or is put right and logged."""

import pytest
from harness.brokers import Brokers
from harness.crawl import raw
from harness.deployment import LENIENT, Deployment
from harness.system import wait_for
from kafka import KafkaProducer
from test_withdraw import exported, ids, withdrawn


def export_error(deployment, folder):
    arguments = ["--brokers", deployment.address, "--to", "jsonl", "--out", folder / "refused"]
    return deployment.call("export", *arguments, status=1)[1]


def remake(deployment, name):
    deployment.delete(name)
    deployment.create(name, 2, {"retention.ms": "-1"})


def test_a_deleted_topic_is_not_made_anew_and_a_remade_one_is_refused(used_deployment, tmp_path):
    deployment = used_deployment
    deployment.delete("weights")
    deployment.run().halts(f"{deployment.topic('weights')} was deleted", "withdrawn pairs would come back")
    assert deployment.topic("weights") not in deployment.admin.list_topics()
    assert "was deleted" in export_error(deployment, tmp_path)

    for name, role in ("weights", "weigh"), ("scored", "score"):
        if name == "scored":
            deployment.delete(name)
        deployment.create(name, 2, {"retention.ms": "-1"})
        deployment.run("--role", role).halts(f"{deployment.topic(name)} was deleted and made anew")
        assert "--accept new-topics" in export_error(deployment, tmp_path)
        deployment.run("--accept", "new-topics").ready().stop()
    deployment.run().ready().stop()

    remake(deployment, "candidates")
    deployment.run().halts(f"{deployment.topic('candidates')} was deleted and made anew")
    assert "withdrawals that waited" in export_error(deployment, tmp_path)


def test_a_topic_that_is_remade_under_an_idle_daemon_stops_it(deployment):
    daemon = deployment.run().ready()
    remake(deployment, "scored")
    daemon.halts(f"{deployment.topic('scored')} was deleted")


def test_the_score_role_alone_notices_that_its_output_is_gone(deployment, crawl):
    daemon = deployment.run("--role", "score").ready()
    deployment.produce(raw(crawl.pair()))
    deployment.drain("score")
    daemon.stop()
    deployment.delete("candidates")
    deployment.run("--role", "score").halts(f"{deployment.topic('candidates')} was deleted and made anew")


def test_trimmed_or_grown_outputs_stop_the_daemon_until_that_is_accepted(used_deployment, crawl, tmp_path):
    deployment = used_deployment
    deployment.admin.create_partitions({deployment.topic("scored"): 3})
    deployment.run().halts("had 2 partitions and now has 3", "join", "--accept more-partitions")
    deployment.admin.create_partitions({deployment.topic("weights"): 3})
    deployment.run().halts("had 2 partitions and now has 3")
    assert exported(deployment) == {pair["doc"] for pair in deployment.values("scored")}

    deployment.admin.delete_records({deployment.partitions("scored")[0]: 3})
    assert "has lost 3 offsets" in export_error(deployment, tmp_path)
    deployment.run("--accept", "more-partitions").halts("has lost 3 offsets", "--accept trimmed-topics")
    deployment.run("--accept", "more-partitions,trimmed-topics").ready().stop()
    deployment.run().ready()
    assert exported(deployment) == {pair["doc"] for pair in deployment.values("scored")}


def test_input_that_expired_before_the_first_run_is_counted(deployment, crawl):
    deployment.create("raw")
    deployment.produce(crawl.take(7))
    deployment.admin.delete_records(deployment.ends("raw"))
    daemon = deployment.run().ready()
    assert daemon.metric("lost_offsets_total", role="score") == 7
    daemon.says("input was lost")


def test_a_ban_outlives_the_retention_of_candidates(deployment, crawl, tmp_path):
    site = [crawl.pair(src_url="https://example.org/") for _ in range(3)]
    daemon = deployment.run().ready()
    deployment.produce(raw(*site, crawl.pair(id="other")))
    deployment.drain()
    daemon.stop()
    # With no offsets in the group, the command does not wait for a weigh role.
    deployment.admin.delete_groups([f"{deployment.prefix}.weigh"])
    deployment.call("withdraw", "--site", "example.org")
    deployment.admin.delete_records(deployment.ends("candidates"))
    assert "withdrawals may have been among them" in export_error(deployment, tmp_path)
    assert "example.org" in deployment.call("withdraw", "--list")[0]

    deployment.run().ready().says("carried out from the journal's copies")
    assert withdrawn(deployment) == ids(site)
    assert exported(deployment) == {"other"}
    entries = {(entry.partition, entry.key): entry.value for entry in deployment.read("journal")}
    assert not any(value for (_, key), value in entries.items() if key.startswith(b"\xffwithdraw"))


def test_a_mistyped_bound_costs_nothing_and_a_deliberate_one_is_taken(deployment, crawl):
    deployment.settings["graph.max_pairs"] = 100
    daemon = deployment.run().ready()
    deployment.produce(raw(*(crawl.pair() for _ in range(40))))
    deployment.drain()
    daemon.stop()
    deployment.run(settings={"graph.max_pairs": 10}).halts("graph.max_pairs=10 would retire 30 of the 40")

    def shrinks_to(bound, *arguments):
        daemon = deployment.run(*arguments, settings={"graph.max_pairs": bound}).ready()
        wait_for("the graph to shrink", lambda: daemon.metric("graph_pairs") == bound)
        daemon.says(f"and is now {bound}")
        daemon.stop()

    shrinks_to(30)
    shrinks_to(2, "--accept", "smaller-bounds")


def test_a_second_process_with_other_settings_stops_and_a_restart_may_change_them(deployment):
    deployment.settings["kafka.session.timeout.ms"] = 3000
    first = deployment.run().ready()
    scoring = deployment.run("--role", "score", settings={"filter.min_score": 0.9})
    weighing = deployment.run("--role", "weigh", settings={"dedupe.enabled": "false"})
    scoring.halts("filter.min_score is 0.", "here and 0.0 there", "--accept other-settings")
    weighing.halts("dedupe.enabled is false here and the default there")
    assert first.alive
    first.kill()
    deployment.run(settings={"filter.min_score": 0.9, "dedupe.enabled": "false"}).ready()


@pytest.mark.parametrize("shared_input", [False, True], ids=["its own input", "a crawler's topic"])
def test_a_replay_waits_for_the_bans_of_the_old_prefix(deployment, crawl, tmp_path, shared_input):
    if shared_input:
        deployment.settings["topics.raw"] = f"crawler-{deployment.prefix}"
    daemon = deployment.run().ready()
    deployment.call("withdraw", "--site", "example.org")
    daemon.stop()
    with Deployment(
        deployment.address, tmp_path, LENIENT | {"topics.raw": deployment.topic("raw")}
    ) as replay:
        replay.run().halts("bans 1 site", f"withdraw --as-in {deployment.prefix}")
        assert not replay.offsets("score")
        if shared_input:
            replay.run("--accept", "missing-bans").ready().stop()
        else:
            # A replay is also the remedy for lost topics.
            deployment.delete("candidates", "scored")
            replay.call("withdraw", "--as-in", deployment.prefix)
        replay.run().ready()


def test_a_replay_stops_with_the_remedy_when_the_old_journal_cannot_be_read(deployment, tmp_path):
    deployment.run().ready().stop()
    producer = KafkaProducer(bootstrap_servers=deployment.address)
    producer.send(deployment.topic("journal"), b"somebody else's record", key=b"their key").get()
    producer.close()
    settings = LENIENT | {"topics.raw": deployment.topic("raw")}
    with Deployment(deployment.address, tmp_path, settings) as replay:
        replay.run().halts("out of reach", "--accept missing-bans")


def test_topics_get_their_replicas_though_a_broker_is_down_at_the_first_start(java, tmp_path):
    with Brokers(tmp_path, count=2) as brokers:
        brokers.nodes[1].stop()
        with Deployment(f"127.0.0.1:{brokers.nodes[0].ports['PLAINTEXT']}", tmp_path) as deployment:
            deployment.call("send", stdin=b'{"src":"Ja","tgt":"Yes","src_lang":"de","tgt_lang":"en"}')
            (topic,) = deployment.admin.describe_topics([deployment.topic("raw")])
            assert [len(partition["replica_nodes"]) for partition in topic["partitions"]] == [2]
