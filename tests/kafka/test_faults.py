"""The short run of the fault suite."""

import pytest
from harness.brokers import Brokers, Node
from harness.checker import Violation, check
from harness.faults import RESTORE_POINTS, SOLVE_POINTS, TRANSACTION_POINTS, FaultInjector
from harness.outages import deal_outage, in_all, lose_broker


def test_of_three_brokers_one_leaves_partitions_leaderless_and_one_is_lost(java, tmp_path):
    with (
        Brokers(tmp_path, count=3) as brokers,
        FaultInjector(brokers, tmp_path, seed=3) as replicated,
        FaultInjector(brokers, tmp_path, seed=6, replicas=1) as unreplicated,
    ):
        unreplicated.wait_for_commits()
        assert deal_outage(brokers, brokers.nodes[0], Node.stop, in_all(replicated, unreplicated)) > 0
        unreplicated.verify()
        lose_broker(brokers, brokers.nodes[1], in_all(replicated))
        replicated.verify()


def test_nothing_is_lost_or_repeated_after_a_kill_at_each_fail_point(injector):
    for point in TRANSACTION_POINTS + SOLVE_POINTS + RESTORE_POINTS:
        injector.kill_at(point, instance="a")
    injector.kill_at_random()
    figures = injector.verify()
    assert min(figures[name] for name in ["kept", "dropped", "invalid", "revisions"]) > 0


def test_a_zombie_that_wakes_after_a_takeover_commits_nothing(injector):
    injector.freeze_beside()
    injector.freeze_at("score.offsets-sent")
    injector.freeze_at("weigh.flushed")
    injector.verify()


def test_daemons_join_and_leave_with_the_roles_together_and_apart(injector):
    injector.join("score", "weigh")
    injector.wait_for_commits()
    injector.join("all")
    injector.wait_for_commits()
    injector.end(injector.running[0], gently=True)
    injector.join("all")
    injector.end(injector.running[0], gently=False)
    injector.verify()


def test_a_commit_whose_request_or_answer_is_lost_counts_once(injector):
    injector.cut_commit(broker_gets_it=False, for_long=False)
    injector.cut_commit(broker_gets_it=True, for_long=False)
    injector.cut_commit(broker_gets_it=True, for_long=True)
    injector.verify()


def test_work_goes_on_after_the_broker_is_killed_and_restarted(java, tmp_path):
    with Brokers(tmp_path) as brokers, FaultInjector(brokers, tmp_path, seed=4) as injector:
        injector.wait_for_commits()
        brokers.nodes[0].kill()
        injector.running[0].says("cannot reach Kafka")
        brokers.nodes[0].bring_back()
        injector.recover_from_outage()
        injector.verify()


@pytest.mark.parametrize(("part", "complaint"), [("offsets", "repeated"), ("outputs", "lost")])
def test_the_checker_notices_a_transaction_that_is_broken_on_purpose(deployment, crawl, part, complaint):
    deployment.settings["kafka.group.instance.id"] = "a"
    # The first transaction holds only the starting offsets.
    daemon = deployment.run(BITEXTD_FAILPOINTS=f"score.drop-{part}:2,score.committed:2:KILL").ready()
    deployment.produce(crawl.take(30))
    daemon.process.wait(120)
    deployment.run()
    with pytest.raises(Violation, match=complaint):
        check(deployment)
