"""A cluster of Apache Kafka brokers on loopback, from the jars that scripts/kafka fetches."""

import signal
import subprocess
from pathlib import Path

from .proxy import CutSchedule, Proxy
from .security import PASSWORD, USER, Keys
from .system import ROOT, reserve_port, wait_for

CLUSTER_ID = "Yml0ZXh0ZC1sb29wYmFjaw"
# These brokers live for minutes on a small machine, so they should start fast and log little.
JAVA_OPTIONS = [
    "-Xms192m",
    "-Xmx768m",
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-Dorg.slf4j.simpleLogger.dateTimeFormat=HH:mm:ss.SSS",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    "-Dorg.slf4j.simpleLogger.log.kafka.coordinator.transaction=info",
]


class Node:
    """One Kafka process, with the roles that `process.roles` names."""

    def __init__(self, number: int, roles: str, folder: Path, java: list[str]) -> None:
        self.number = number
        self.roles = roles
        self.java = java
        self.home = folder / f"node-{number}"
        self.home.mkdir()
        self.ports = {name: reserve_port() for name in ["PLAINTEXT", "CONTROLLER", "PROXIED", "SASL_SSL"]}
        self.proxy_port = reserve_port()
        self.process: subprocess.Popen[bytes] | None = None
        self.starts = 0

    @property
    def log_file(self) -> Path:
        return self.home / f"log-{self.starts}"

    def start(self) -> None:
        self.starts += 1
        with open(self.log_file, "wb") as log:
            command = [*self.java, "kafka.Kafka", str(self.home / "server.properties")]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def wait(self) -> None:
        def started() -> bool:
            log = self.log_file.read_text(errors="replace")
            assert self.process and self.process.poll() is None, log[-3000:]
            return "Kafka Server started" in log

        wait_for(f"node {self.number}", started, 300)

    def stop(self) -> None:
        """The broker gives its partitions up first, so those with no other replica are leaderless at once."""
        assert self.process
        self.process.terminate()
        self.process.wait(300)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()

    def freeze(self) -> None:
        assert self.process
        self.process.send_signal(signal.SIGSTOP)

    def bring_back(self) -> None:
        """Wakes it if it is frozen, and starts it if it has ended."""
        assert self.process
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGCONT)
        else:
            self.start()
            self.wait()


class Brokers:
    """One node that is its own controller, or several brokers and a controller that no fault touches.

    With `secure`, there is also a listener with TLS, SCRAM, OAUTHBEARER and ACLs.
    """

    def __init__(self, folder: Path, count: int = 1, secure: bool = False) -> None:
        jars = subprocess.check_output([ROOT / "scripts/kafka", "jars"], text=True).strip()
        self.keys = Keys(folder) if secure else None
        java = ["java", *JAVA_OPTIONS, *(self.keys.java_options() if self.keys else []), "-cp", f"{jars}/*"]
        roles = "broker,controller" if count == 1 else "broker"
        self.nodes = [Node(number, roles, folder, java) for number in range(1, count + 1)]
        self.controller = self.nodes[0] if count == 1 else Node(0, "controller", folder, java)
        self.processes = self.nodes if count == 1 else [self.controller, *self.nodes]
        self.cut_schedule = CutSchedule()
        self.proxies = [
            Proxy(node.proxy_port, node.ports["PROXIED"], self.cut_schedule) for node in self.nodes
        ]

    def __enter__(self) -> "Brokers":
        try:
            for node in self.processes:
                self.configure(node)
                self.format(node)
                node.start()
            for node in self.processes:
                node.wait()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for node in self.processes:
            node.kill()
        for proxy in self.proxies:
            proxy.close()

    def address(self, listener: str = "PLAINTEXT") -> str:
        ports = [node.proxy_port if listener == "PROXIED" else node.ports[listener] for node in self.nodes]
        return ",".join(f"127.0.0.1:{port}" for port in ports)

    def listeners(self, node: Node) -> dict[str, int]:
        names = ["CONTROLLER"] if "controller" in node.roles else []
        if "broker" in node.roles:
            names += ["PLAINTEXT", "PROXIED", *(["SASL_SSL"] if self.keys else [])]
        return {name: node.ports[name] for name in names}

    def configure(self, node: Node) -> None:
        listeners = self.listeners(node)
        advertised = {name: node.proxy_port if name == "PROXIED" else at for name, at in listeners.items()}
        protocols = [f"{name}:{name if name == 'SASL_SSL' else 'PLAINTEXT'}" for name in node.ports]
        controller = self.controller
        count = len(self.nodes)
        properties: dict[str, object] = {
            "process.roles": node.roles,
            "node.id": node.number,
            "controller.quorum.voters": f"{controller.number}@127.0.0.1:{controller.ports['CONTROLLER']}",
            "controller.listener.names": "CONTROLLER",
            "listeners": ",".join(f"{name}://127.0.0.1:{port}" for name, port in listeners.items()),
            "advertised.listeners": ",".join(
                f"{name}://127.0.0.1:{port}" for name, port in advertised.items()
            ),
            "listener.security.protocol.map": ",".join(protocols),
            "log.dirs": node.home / "data",
            "num.network.threads": 1,
            "offsets.topic.num.partitions": count,
            "offsets.topic.replication.factor": count,
            "transaction.state.log.num.partitions": count,
            "transaction.state.log.replication.factor": count,
            "transaction.state.log.min.isr": min(count, 2),
            "transaction.abort.timed.out.transaction.cleanup.interval.ms": 500,
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "broker.heartbeat.interval.ms": 1000,
            "broker.session.timeout.ms": 6000,
            # A broker that is back gets its share of the leaders again before the next fault.
            "leader.imbalance.check.interval.seconds": 10,
            "log.cleaner.backoff.ms": 1000,
            "log.cleaner.dedupe.buffer.size": 16 << 20,
        }
        properties |= self.keys.broker_properties() if self.keys else {}
        text = "".join(f"{name}={value}\n" for name, value in properties.items())
        (node.home / "server.properties").write_text(text)

    def format(self, node: Node) -> None:
        if node is not self.controller:
            # This is all that Kafka's tool would give a plain broker, and it saves starting Java.
            (node.home / "data").mkdir()
            identity = f"version=1\ncluster.id={CLUSTER_ID}\nnode.id={node.number}\n"
            (node.home / "data/meta.properties").write_text(identity)
            return
        command = [*node.java, "kafka.tools.StorageTool", "format", "--cluster-id", CLUSTER_ID]
        if self.keys:
            command += ["--add-scram", f"SCRAM-SHA-512=[name={USER},password={PASSWORD}]"]
        command += ["--config", str(node.home / "server.properties")]
        subprocess.run(command, check=True, capture_output=True)
