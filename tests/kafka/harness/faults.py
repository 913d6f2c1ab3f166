"""Injects faults into daemons that are at work on a steady input.

Each fault makes sure that it has really happened, and leaves something running or nothing at all.
The seed fixes the input and the order of the faults; their timing is the machine's.
"""

import contextlib
import random
import signal
import threading
import time
from pathlib import Path

from kafka.errors import KafkaError

from .brokers import Broker, Brokers
from .checker import check
from .crawl import UNKNOWN, Crawl
from .daemon import Daemon
from .deployment import LENIENT, Deployment, Json
from .proxy import Cut
from .system import wait_for

PARTITIONS = 3
TRANSACTION_STEPS = ["begun", "producing", "flushed", "offsets-sent", "committed"]
TRANSACTION_POINTS = [f"{role}.{step}" for role in ["score", "weigh"] for step in TRANSACTION_STEPS]
RESTORE_POINTS = ["weigh.taken", "weigh.restoring", "weigh.restored"]
SOLVE_POINTS = ["weigh.solving", "weigh.solved", "weigh.revised"]
LEARNING_POINTS = ["weigh.version-flushed", "weigh.relearning", "weigh.version-committed", "score.adopting"]


class FaultInjector:
    def __init__(self, brokers: Brokers, folder: Path, seed: int, learning: bool = False) -> None:
        self.brokers = brokers
        self.random = random.Random(seed)
        # Three brokers need longer to agree, above all on a small machine.
        self.session_seconds = 3 if len(brokers.nodes) == 1 else 8
        settings: Json = {
            "kafka.bootstrap.servers": brokers.address("PROXIED"),
            "kafka.session.timeout.ms": self.session_seconds * 1000,
            "daemon.threads": 2,
            "daemon.commit_interval_ms": 200,
        }
        self.deployment = Deployment(brokers.address(), folder, settings | LENIENT)
        self.deployment.create("raw", PARTITIONS, replicas=len(brokers.nodes))
        self.running: list[Daemon] = []
        self.input = iter(Crawl(seed, PARTITIONS, (UNKNOWN, UNKNOWN, "de") if learning else ("de", "fr")))
        self.input_flows = threading.Event()
        self.input_ended = threading.Event()
        self.feeder = threading.Thread(target=self.feed, daemon=True)

    def __enter__(self) -> "FaultInjector":
        self.deployment.produce(next(self.input) for _ in range(60))
        self.input_flows.set()
        self.feeder.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.input_ended.set()
        self.feeder.join()
        self.deployment.__exit__()

    def feed(self) -> None:
        """Whatever of this reaches the topic is the input, so a failed send does no harm."""
        while not self.input_ended.wait(0.2):
            if self.input_flows.is_set():
                for partition, value in [next(self.input), next(self.input)]:
                    with contextlib.suppress(KafkaError):
                        self.deployment.producer.send(
                            self.deployment.topic("raw"), value, partition=partition
                        )

    def start(self, role: str = "all", points: str = "", instance: str = "") -> Daemon:
        """A daemon with the instance id of a dead one takes its place without the session timeout."""
        settings = {"kafka.group.instance.id": instance} if instance else {}
        self.running.append(self.deployment.run("--role", role, settings=settings, BITEXTD_FAILPOINTS=points))
        return self.running[-1]

    def wait_for_commits(self) -> None:
        """Waits until both roles have committed anew. No daemon may have given up."""
        if not self.running:
            self.start()
        before = self.commits()
        wait_for(
            "commits", lambda: all(now > then + 1 for now, then in zip(self.commits(), before, strict=True))
        )

    def commits(self) -> list[float]:
        return [sum(daemon.commits(role) for daemon in self.running) for role in ["score", "weigh"]]

    def end(self, daemon: Daemon, gently: bool) -> None:
        # Until it is this far, it has no handler for SIGTERM.
        daemon.says("started")
        assert daemon.alive, daemon.log
        if gently:
            daemon.stop()
        else:
            daemon.kill()
        self.running.remove(daemon)

    def end_all(self) -> None:
        for daemon in list(self.running):
            self.end(daemon, gently=True)

    def run_until_point(self, point: str, signal_name: str, instance: str = "") -> Daemon:
        """Starts the only daemon, and returns it once it has reached the point."""
        self.end_all()
        if point == "weigh.relearning":
            self.leave_lessons_unsaved()
        latest_pass = 40 if point == "weigh.restoring" else 3 if point in TRANSACTION_POINTS else 1
        daemon = self.start(
            points=f"{point}:{self.random.randint(1, latest_pass)}:{signal_name}", instance=instance
        )
        self.running.remove(daemon)
        # A solve needs a pause in the input, and then something new to revise.
        started = time.monotonic()

        def reached() -> bool:
            paused = point in SOLVE_POINTS and (time.monotonic() - started) % 6 > 3
            if paused:
                self.input_flows.clear()
            else:
                self.input_flows.set()
            return not daemon.alive or f"fail point {point}" in daemon.log

        wait_for(point, reached)
        self.input_flows.set()
        daemon.says(f"fail point {point}")
        return daemon

    def leave_lessons_unsaved(self) -> None:
        while True:
            self.wait_for_commits()
            self.end_all()
            if {entry.key: entry.value for entry in self.deployment.read("journal")}.get(b"\xffunsaved"):
                return

    def kill_at(self, point: str, instance: str = "") -> None:
        assert self.run_until_point(point, "KILL", instance).process.wait(60) == -signal.SIGKILL

    def kill_at_random(self) -> None:
        self.wait_for_commits()
        time.sleep(self.random.random() / 2)
        for daemon in list(self.running):
            self.end(daemon, gently=False)

    def freeze_at(self, point: str) -> None:
        """The zombie wakes, in the middle of its transaction, after another has taken over."""
        zombie = self.run_until_point(point, "STOP")
        self.start().ready()
        self.wait_for_commits()
        zombie.process.send_signal(signal.SIGCONT)
        self.running.append(zombie)
        zombie.says("gave partitions up")
        self.wait_for_commits()

    def freeze_beside(self) -> None:
        """The successor keeps its own transactional id, so only the group's generation stops this zombie."""
        self.end_all()
        self.wait_for_commits()
        # The last member by name gets the last partition. The zombie's transaction must outlast its sleep.
        settings = {"kafka.client.id": "zombie", "kafka.transaction.timeout.ms": 120_000}
        zombie = self.deployment.run(
            "--role", "score", settings=settings, BITEXTD_FAILPOINTS="score.begun:2:STOP"
        )
        zombie.says("fail point score.begun")
        successor = self.running[0]
        took = 'took partitions role="score" partitions='
        wait_for(
            "a takeover", lambda: successor.log.rpartition(took)[2].startswith(str([*range(PARTITIONS)]))
        )
        self.wait_for_commits()
        zombie.process.send_signal(signal.SIGCONT)
        self.running.append(zombie)
        zombie.says("aborted a transaction")
        self.wait_for_commits()

    def join(self, *roles: str) -> None:
        for daemon in [self.start(role) for role in roles]:
            daemon.ready()

    def leave(self, gently: bool) -> None:
        """One of three leaves. What is left has both roles."""
        self.end_all()
        roles = self.random.choice(
            [["all", "all", "all"], ["score", "weigh", "all"], ["all", "score", "weigh"]]
        )
        self.join(*roles)
        self.wait_for_commits()
        self.end(self.random.choice(self.running), gently)
        self.wait_for_commits()

    def cut_commit(self, broker_gets_it: bool, for_long: bool) -> None:
        self.wait_for_commits()
        cut = self.brokers.cut_schedule.cut = Cut(
            broker_gets_it, 1.5 * self.session_seconds if for_long else 0
        )
        assert cut.done.wait(120)
        time.sleep(cut.blackout)
        self.wait_for_commits()

    def kill_broker(self, restart: bool = True) -> None:
        """Of three brokers, the other two must carry on meanwhile."""
        self.wait_for_commits()
        node = self.random.choice(self.brokers.nodes)
        node.kill()
        if len(self.brokers.nodes) > 1:
            time.sleep(1)
            self.wait_for_commits()
        if restart:
            self.restart_broker(node)

    def restart_broker(self, node: Broker) -> None:
        if len(self.brokers.nodes) == 1:
            node.fence()
        node.start()
        node.wait()
        self.deployment.reconnect()
        wait_for("the replicas to catch up", self.replicas_are_in_sync)
        self.wait_for_commits()

    def replicas_are_in_sync(self) -> bool:
        try:
            parts = [
                part for topic in self.deployment.admin.describe_topics() for part in topic["partitions"]
            ]
        except KafkaError:
            return False
        return all(len(part["isr_nodes"]) == len(part["replica_nodes"]) for part in parts)

    def verify(self) -> Json:
        self.wait_for_commits()
        self.input_ended.set()
        self.feeder.join()
        self.deployment.producer.flush(120)
        figures = check(self.deployment)
        self.end_all()
        return figures
