"""Takes one of several brokers away from under all the deployments that share them."""

from collections.abc import Callable
from concurrent import futures
from contextlib import closing
from typing import Any

from kafka import KafkaAdminClient
from kafka.errors import KafkaError

from .brokers import Brokers, Node
from .faults import FaultInjector
from .system import wait_for, within

Step = Callable[[FaultInjector], None]
# It takes a step in all the deployments, and returns when each is through.
Everywhere = Callable[[Step], None]


def in_all(*injectors: FaultInjector) -> Everywhere:
    def take(step: Step) -> None:
        with futures.ThreadPoolExecutor(len(injectors)) as pool:
            list(pool.map(step, injectors))

    return take


def wait_for_partitions(what: str, asked: Node, is_reached: Callable[[Any], bool]) -> list[Any]:
    """Returns all partitions of the cluster, once the condition holds for each."""

    def ask() -> list[Any]:
        # A client that has once met the missing broker may go on asking it, so each look has a new one.
        address = f"127.0.0.1:{asked.ports['PLAINTEXT']}"
        with closing(KafkaAdminClient(bootstrap_servers=address, request_timeout_ms=3000)) as admin:
            return [part for topic in admin.describe_topics() for part in topic["partitions"]]

    def look() -> list[Any] | None:
        try:
            partitions = within(20, ask)
        except (KafkaError, futures.TimeoutError):
            return None
        return partitions if all(map(is_reached, partitions)) else None

    return wait_for(what, look, 300, pause=1)


def wait_until_missed(brokers: Brokers, node: Node) -> int:
    """Waits until the broker leads nothing. Returns how many partitions are left with no leader."""
    other = next(other for other in brokers.nodes if other is not node)
    partitions = wait_for_partitions(
        "the broker to be missed", other, lambda part: part["leader_id"] != node.number
    )
    return sum(part["leader_id"] < 0 for part in partitions)


def wait_until_back(node: Node) -> None:
    wait_for_partitions(
        "the replicas to catch up",
        node,
        lambda part: part["leader_id"] >= 0 and len(part["isr_nodes"]) == len(part["replica_nodes"]),
    )


def deal_outage(
    brokers: Brokers, node: Node, take_away: Callable[[Node], None], everywhere: Everywhere
) -> int:
    """Takes the broker away and brings it back. Returns how many partitions had no leader meanwhile."""
    everywhere(FaultInjector.prepare_for_outage)
    take_away(node)
    try:
        leaderless = wait_until_missed(brokers, node)
        everywhere(FaultInjector.work_through_outage)
    finally:
        node.bring_back()
    wait_until_back(node)
    everywhere(FaultInjector.recover_from_outage)
    return leaderless


def lose_broker(brokers: Brokers, node: Node, everywhere: Everywhere) -> None:
    """The broker does not come back, so the deployments' topics must be replicated."""
    everywhere(FaultInjector.wait_for_commits)
    node.kill()
    wait_until_missed(brokers, node)
    everywhere(FaultInjector.recover_from_outage)
