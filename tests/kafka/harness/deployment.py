"""The topics of one prefix, and the processes that work on them."""

import contextlib
import json
import logging
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterable
from concurrent import futures
from pathlib import Path
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, TopicPartition
from kafka.admin import OffsetSpec
from kafka.errors import KafkaError

from .daemon import Daemon
from .system import binary, wait_for, within

# It would log every attempt to reach a broker that we have killed.
logging.getLogger("kafka").setLevel(logging.CRITICAL)

Json = dict[str, Any]
# A partition and a value.
Raw = tuple[int, bytes]

# The generated sentences are stilted, and delivery is tested best when most of them are kept.
LENIENT = {"filter.min_score": 0, "filter.min_match_degree": 0}


def close(producer: Any, *others: Any) -> None:
    # Its own close() raises while a record is unsent, and leaves that to be sent later.
    producer._sender.force_close()
    with contextlib.suppress(KafkaError):
        producer.close(timeout=5)
    for client in others:
        client.close()


class Deployment:
    """`address` is for our own clients. Settings are bitextd's, and may name another listener."""

    def __init__(self, address: str, folder: Path, settings: Json | None = None) -> None:
        self.address = address
        self.folder = folder
        self.prefix = f"t{uuid.uuid4().hex[:8]}"
        self.settings: Json = {
            "kafka.bootstrap.servers": address,
            "topics.prefix": self.prefix,
            "topics.partitions": 2,
            **(settings or {}),
        }
        self.daemons: list[Daemon] = []
        self.connect()

    def connect(self) -> None:
        connection = {
            "bootstrap_servers": self.address,
            "reconnect_backoff_ms": 1000,
            "reconnect_backoff_max_ms": 2000,
        }
        self.admin = KafkaAdminClient(**connection)
        self.producer = KafkaProducer(**connection, max_request_size=32 << 20, linger_ms=5)
        self.consumer = KafkaConsumer(
            **connection,
            isolation_level="read_committed",
            enable_auto_commit=False,
            allow_auto_create_topics=False,
            auto_offset_reset="earliest",
            check_crcs=False,
            fetch_max_wait_ms=20,
            max_poll_records=10_000,
        )

    def __enter__(self) -> "Deployment":
        return self

    def __exit__(self, *_: object) -> None:
        for daemon in self.daemons:
            daemon.kill()
        close(self.producer, self.consumer, self.admin)

    def reconnect(self) -> None:
        """kafka-python does not always find a broker again that was fenced when it last asked."""
        old = self.producer, self.consumer, self.admin
        self.connect()
        close(*old)

    def topic(self, name: str) -> str:
        return str(self.settings.get(f"topics.{name}", f"{self.prefix}.{name}"))

    def command(self, *arguments: object, settings: Json | None = None) -> list[str]:
        assignments = [f"--set={key}={value}" for key, value in (self.settings | (settings or {})).items()]
        return [binary(), *map(str, arguments), *assignments]

    def call(
        self, *arguments: object, stdin: bytes = b"", status: int = 0, settings: Json | None = None
    ) -> tuple[str, str]:
        command = self.command(*arguments, settings=settings)
        done = subprocess.run(command, input=stdin, capture_output=True, timeout=1800)
        assert done.returncode == status, done.stderr.decode()
        return done.stdout.decode(), done.stderr.decode()

    def export(self, *selection: str) -> list[Json]:
        """The pairs that `bitextd export` writes from the topics."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        self.call("export", "--brokers", self.address, "--to", "jsonl", "--out", folder, *selection)
        return [
            json.loads(line) for file in folder.glob("*.jsonl") for line in file.read_bytes().splitlines()
        ]

    def run(self, *arguments: str, settings: Json | None = None, **environment: str) -> Daemon:
        log = self.folder / f"{self.prefix}-{len(self.daemons)}.log"
        self.daemons.append(Daemon(self.command("run", *arguments, settings=settings), log, environment))
        return self.daemons[-1]

    def create(self, name: str, partitions: int = 1, configs: Json | None = None, replicas: int = 1) -> None:
        options = {"num_partitions": partitions, "replication_factor": replicas, "configs": configs or {}}
        self.admin.create_topics({self.topic(name): options}, wait_for_metadata=True)

    def delete(self, *names: str) -> None:
        topics = {self.topic(name) for name in names}
        self.admin.delete_topics(list(topics))
        wait_for("the topics to go", lambda: not topics & set(self.admin.list_topics()))

    def produce(self, records: Iterable[Raw]) -> None:
        sent = [self.producer.send(self.topic("raw"), value, partition=number) for number, value in records]
        for future in sent:
            future.get(120)

    def partitions(self, name: str) -> list[Any]:
        count = len(self.admin.describe_topics([self.topic(name)])[0]["partitions"])
        return [TopicPartition(self.topic(name), number) for number in range(count)]

    def ends(self, name: str) -> dict[Any, int]:
        """The ends lie before the first transaction that is still open."""
        return dict(self.consumer.end_offsets(self.partitions(name)))

    def read(self, name: str) -> list[Any]:
        """The committed records, partition after partition."""
        ends = self.ends(name)
        records: list[Any] = []
        self.consumer.assign(list(ends))
        self.consumer.seek_to_beginning()

        def is_through() -> bool:
            while any(self.consumer.position(partition) < end for partition, end in ends.items()):
                if not (polled := self.consumer.poll(timeout_ms=50)):
                    return False
                records.extend(record for some in polled.values() for record in some)
            return True

        wait_for(f"the end of {name}", is_through)
        self.consumer.unsubscribe()
        return sorted(records, key=lambda record: (record.partition, record.offset))

    def values(self, name: str) -> list[Json]:
        return [json.loads(record.value) for record in self.read(name)]

    def offsets(self, role: str) -> dict[Any, int]:
        group = f"{self.prefix}.{role}"
        return {partition: at.offset for partition, at in self.admin.list_group_offsets(group)[group].items()}

    def caught_up(self, role: str) -> bool:
        """An admin client that fails once is replaced.

        kafka-python's never asks for a group's coordinator again, though that moves when a broker is back.
        After a broker's restart it may also never answer.
        """
        try:
            return within(20, lambda: self.has_committed_all(role))
        except (KafkaError, futures.TimeoutError) as error:
            print(f"cannot read the offsets of {self.prefix}.{role}: {error!r}", file=sys.stderr)
            with contextlib.suppress(KafkaError, futures.TimeoutError):
                failed, self.admin = self.admin, KafkaAdminClient(bootstrap_servers=self.address)
                within(5, failed.close)
            return False

    def has_committed_all(self, role: str) -> bool:
        partitions = self.partitions("raw" if role == "score" else "candidates")
        written = self.admin.list_partition_offsets(dict.fromkeys(partitions, OffsetSpec.LATEST))
        done = self.offsets(role)
        return bool(written) and all(
            done.get(partition, -1) >= end.offset for partition, end in written.items()
        )

    def drain(self, *roles: str, seconds: float = 180) -> None:
        """Waits until the roles, by default both, have committed all their input."""

        def is_through() -> bool:
            assert any(daemon.alive for daemon in self.daemons), self.daemons[-1].log
            return all(self.caught_up(role) for role in roles or ["score", "weigh"])

        wait_for(f"{self.prefix} to catch up", is_through, seconds)
