"""The releases of Kafka that skip a transaction's markers where a partition has no leader.

BITEXTD_KAFKA_VERSION=4.4.0 scripts/test-kafka -k faulty_releases
"""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from harness.brokers import Brokers
from harness.checker import Violation, check
from harness.crawl import Crawl
from harness.deployment import LENIENT, Deployment
from harness.outages import wait_until_back, wait_until_missed

IS_FAULTY = os.environ.get("BITEXTD_KAFKA_VERSION", "").startswith(("4.3.", "4.4."))
SESSION_SECONDS = 10


def test_the_daemon_warns_of_a_faulty_release_and_of_no_other(deployment):
    assert deployment.run().ready().log.count("KAFKA-20734") == int(IS_FAULTY)


def freeze_with_scored_in_a_transaction(deployment, broker):
    """Only that broker has `scored`. Returns the frozen daemon, and a frozen successor for it."""
    topic = {"assignments": {0: [broker.number]}, "configs": {"retention.ms": "-1"}}
    deployment.admin.create_topics({deployment.topic("scored"): topic}, wait_for_metadata=True)
    deployment.run().ready().stop()
    # A daemon that started in the outage would wait for the leaders before it joined its group.
    successor = deployment.run("--role", "weigh").ready()
    deployment.drain("weigh")
    successor.process.send_signal(signal.SIGSTOP)
    scorer = deployment.run("--role", "score").ready()
    deployment.produce(Crawl(seed=7).take(30))
    deployment.drain("score")
    scorer.stop()
    # This transaction has a pair in `scored`, since the one that starts the journal is long done.
    return deployment.run("--role", "weigh", BITEXTD_FAILPOINTS="weigh.flushed:1:STOP"), successor


@pytest.mark.skipif(not IS_FAULTY, reason="it needs BITEXTD_KAFKA_VERSION=4.4.0")
def test_records_are_repeated_unless_the_daemon_waits_for_leaders(java, tmp_path):
    settings = LENIENT | {"topics.partitions": 1, "kafka.session.timeout.ms": 1000 * SESSION_SECONDS}
    with Brokers(tmp_path, count=3) as brokers, ExitStack() as stack:
        broker = brokers.nodes[0]
        deployments = [
            stack.enter_context(Deployment(brokers.address(), tmp_path, settings)) for _ in range(3)
        ]
        unprotected, killed, woken = deployments
        unprotected.settings["daemon.wait_for_leaders"] = "false"
        # Its transaction must still be open when the broker has gone, however long that takes.
        unprotected.settings["kafka.transaction.timeout.ms"] = 600_000
        with ThreadPoolExecutor() as pool:
            prepared = list(pool.map(freeze_with_scored_in_a_transaction, deployments, [broker] * 3))
        frozen, successors = zip(*prepared, strict=True)
        for daemon in frozen:
            daemon.says("fail point weigh.flushed")

        broker.stop()
        wait_until_missed(brokers, broker)
        # An ordinary transaction would time out meanwhile.
        time.sleep(SESSION_SECONDS + 1)
        frozen[0].kill()
        frozen[1].kill()
        frozen[2].process.send_signal(signal.SIGCONT)
        successors[0].wake_and_take_over("weigh")
        successors[1].wake_and_take_over("weigh")
        successors[1].says("/0 has no leader")
        successors[2].kill()
        for deployment in deployments:
            deployment.run("--role", "score")
        frozen[2].says("/0 has no leader")
        broker.bring_back()
        wait_until_back(broker)

        for deployment in deployments:
            deployment.reconnect()
        assert check(killed)["kept"] == check(woken)["kept"] > 0
        with pytest.raises(Violation, match="repeated"):
            check(unprotected)
