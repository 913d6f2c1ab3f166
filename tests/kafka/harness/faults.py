"""Injects faults into daemons that are at work on a steady input.

Each fault makes sure that it has really happened, and leaves something running or nothing at all.
The seed fixes the input and the order of the faults; their timing is the machine's.
"""

import contextlib
import itertools
import random
import signal
import threading
import time
from pathlib import Path

from kafka.errors import KafkaError

from .brokers import Brokers
from .checker import check
from .crawl import UNKNOWN, Crawl
from .daemon import Daemon
from .deployment import LENIENT, Deployment, Json
from .proxy import Cut
from .system import wait_for

PARTITIONS = 3
# In records a second. A new version of a lexicon needs fifty lessons or more.
LEARNING_RATE = 30
TRANSACTION_STEPS = ["begun", "producing", "flushed", "offsets-sent", "committed"]
TRANSACTION_POINTS = [f"{role}.{step}" for role in ["score", "weigh"] for step in TRANSACTION_STEPS]
RESTORE_POINTS = ["weigh.taken", "weigh.restoring", "weigh.restored"]
SOLVE_POINTS = ["weigh.solving", "weigh.solved", "weigh.revised"]
VERSION_POINTS = ["weigh.version-flushed", "weigh.version-committed", "score.adopting"]
LEARNING_POINTS = [VERSION_POINTS[0], "weigh.relearning", *VERSION_POINTS[1:]]
# A frozen daemon's transaction outlasts its sleep.
LONG_TRANSACTIONS = {"kafka.transaction.timeout.ms": 120_000}


class FaultInjector:
    """Several can share a cluster. `replicas` is for all topics but the input, which every broker has."""

    def __init__(
        self, brokers: Brokers, folder: Path, seed: int, learning: bool = False, replicas: int | None = None
    ) -> None:
        self.brokers = brokers
        self.random = random.Random(seed)
        # Three brokers need longer to agree, above all on a small machine.
        self.session_seconds = 3 if len(brokers.nodes) == 1 else 8
        replicas = replicas or len(brokers.nodes)
        self.is_replicated = replicas > 1
        settings: Json = {
            "topics.replicas": replicas,
            "kafka.session.timeout.ms": self.session_seconds * 1000,
            "daemon.threads": 2,
            "daemon.commit_interval_ms": 200,
        }
        self.deployment = Deployment(brokers.address(), folder, settings | LENIENT)
        self.deployment.create("raw", PARTITIONS, replicas=len(brokers.nodes))
        self.running: list[Daemon] = []
        self.frozen: Daemon | None = None
        self.successor: Daemon | None = None
        self.proxied: Daemon | None = None
        self.input = iter(Crawl(seed, PARTITIONS, (UNKNOWN, UNKNOWN, "de") if learning else ("de", "fr")))
        # Each portion of input costs a transaction in each role, which is most of the brokers' work.
        self.seconds_between_portions = 0.2
        self.usual_rate = 10
        self.special_rate: int | None = None
        self.input_ended = threading.Event()
        self.feeder = threading.Thread(target=self.feed, daemon=True)

    def __enter__(self) -> "FaultInjector":
        self.deployment.produce(next(self.input) for _ in range(60))
        self.feeder.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.halt()
        self.deployment.__exit__()

    def halt(self) -> None:
        """Ends the input and every daemon, and leaves the topics as they are."""
        self.input_ended.set()
        self.feeder.join()
        for daemon in self.deployment.daemons:
            daemon.kill()

    def feed(self) -> None:
        """Whatever of this reaches the topic is the input, so a failed send does no harm."""
        while not self.input_ended.wait(self.seconds_between_portions):
            rate = self.usual_rate if self.special_rate is None else self.special_rate
            count = round(rate * self.seconds_between_portions)
            for partition, value in itertools.islice(self.input, count if self.is_input_wanted() else 0):
                with contextlib.suppress(KafkaError):
                    self.deployment.producer.send(self.deployment.topic("raw"), value, partition=partition)

    def is_input_wanted(self) -> bool:
        """While a daemon waits to be let into its group, more input would only make the check longer."""
        return any(
            daemon.alive and "took partitions" in daemon.log for daemon in self.deployment.daemons[-4:]
        )

    def start(
        self, role: str = "all", points: str = "", instance: str = "", settings: Json | None = None
    ) -> Daemon:
        """A daemon with the instance id of a dead one takes its place without the session timeout."""
        settings = (settings or {}) | ({"kafka.group.instance.id": instance} if instance else {})
        self.running.append(self.deployment.run("--role", role, settings=settings, BITEXTD_FAILPOINTS=points))
        return self.running[-1]

    def wait_for_commits(self) -> None:
        """Waits until both roles have committed anew. No daemon may have given up."""
        if not self.running:
            self.start()
        before = self.commits()
        wait_for(
            f"commits in {self.deployment.prefix}",
            lambda: all(now > then + 1 for now, then in zip(self.commits(), before, strict=True)),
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

    def run_until_point(
        self, point: str, signal_name: str, instance: str = "", settings: Json | None = None
    ) -> Daemon:
        """Starts the only daemon, and returns it once it has reached the point."""
        self.end_all()
        if point == "weigh.relearning":
            self.leave_lessons_unsaved()
        latest_pass = 40 if point == "weigh.restoring" else 3 if point in TRANSACTION_POINTS else 1
        points = f"{point}:{self.random.randint(1, latest_pass)}:{signal_name}"
        daemon = self.start(points=points, instance=instance, settings=settings)
        self.running.remove(daemon)
        rate = LEARNING_RATE if point in VERSION_POINTS else None
        # A solve needs a pause in the input, and then something new to revise.
        started = time.monotonic()

        def reached() -> bool:
            is_paused = point in SOLVE_POINTS and (time.monotonic() - started) % 6 > 3
            self.special_rate = 0 if is_paused else rate
            return not daemon.alive or f"fail point {point}" in daemon.log

        wait_for(f"{point} in {daemon.log_file}", reached)
        self.special_rate = None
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
        # The last member by name gets the last partition.
        settings: Json = {"kafka.client.id": "zombie", **LONG_TRANSACTIONS}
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
        """Only this fault goes through the proxies, since they cost more CPU than the daemon."""
        client_id = self.deployment.prefix
        if self.running != [self.proxied]:
            self.end_all()
            route = {"kafka.bootstrap.servers": self.brokers.address("PROXIED"), "kafka.client.id": client_id}
            self.proxied = self.start(settings=route)
        self.wait_for_commits()
        cut = Cut(broker_gets_it, 1.5 * self.session_seconds if for_long else 0)
        self.brokers.cut_schedule.cuts[client_id] = cut
        wait_for("the cut", cut.done.is_set)
        time.sleep(cut.blackout)
        self.wait_for_commits()

    def prepare_for_outage(self) -> None:
        """With one replica, a frozen daemon has records in an open transaction as the broker goes."""
        if self.is_replicated:
            self.wait_for_commits()
            return
        # A daemon that started in the outage would wait for the leaders before it joined its groups.
        self.end_all()
        self.successor = self.deployment.run().ready()
        self.successor.process.send_signal(signal.SIGSTOP)
        point = self.random.choice(["score.flushed", "weigh.flushed", "weigh.offsets-sent"])
        self.frozen = self.run_until_point(point, "STOP", settings=LONG_TRANSACTIONS)
        self.special_rate = 0

    def work_through_outage(self) -> None:
        """Replicated topics must stay at work. Otherwise a successor takes over while leaders are missing."""
        if not (self.frozen and self.successor):
            self.wait_for_commits()
            return
        self.frozen.kill()
        self.frozen = None
        self.successor.wake_and_take_over("score", "weigh")
        self.running.append(self.successor)
        time.sleep(2)

    def recover_from_outage(self) -> None:
        self.deployment.reconnect()
        self.special_rate = None
        self.wait_for_commits()

    def verify(self) -> Json:
        self.wait_for_commits()
        self.input_ended.set()
        self.feeder.join()
        self.deployment.producer.flush(120)
        figures = check(self.deployment)
        self.end_all()
        return figures
