"""A cluster of Apache Kafka brokers on loopback, from the jars that scripts/kafka fetches."""

import contextlib
import subprocess
from pathlib import Path

from .proxy import CutSchedule, Proxy
from .system import ROOT, free_port, wait_for

USER = "bitextd"
PASSWORD = "correct-horse-7"


class Broker:
    def __init__(self, number: int, folder: Path, java: list[str]) -> None:
        self.number = number
        self.java = java
        self.home = folder / f"broker-{number}"
        self.home.mkdir()
        self.ports = {name: free_port() for name in ["PLAINTEXT", "CONTROLLER", "PROXIED", "SASL_SSL"]}
        self.proxy_port = free_port()
        self.process: subprocess.Popen[bytes] | None = None

    def start(self, *overrides: str) -> None:
        with open(self.home / "log", "wb") as log:
            command = [*self.java, "kafka.Kafka", str(self.home / "server.properties")]
            command += [word for override in overrides for word in ["--override", override]]
            self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def fence(self) -> None:
        """Runs a dead node's controller alone until it has fenced the broker, as a separate one would have.

        Without this, Kafka itself can lose the markers of open transactions; see docs/delivery.md.
        """
        listener = f"listeners=CONTROLLER://127.0.0.1:{self.ports['CONTROLLER']}"
        self.start(
            "process.roles=controller", listener, f"advertised.{listener}", "broker.session.timeout.ms=1000"
        )
        self.wait()
        with contextlib.suppress(TimeoutError):
            wait_for("the fencing", lambda: b"Fencing broker" in (self.home / "log").read_bytes(), 20)
        assert self.process
        self.process.terminate()
        self.process.wait()

    def wait(self) -> None:
        def started() -> bool:
            log = (self.home / "log").read_text(errors="replace")
            assert self.process and self.process.poll() is None, log[-3000:]
            return "Kafka Server started" in log

        wait_for(f"broker {self.number}", started, 240)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()


class Brokers:
    """With `secure`, there is also a listener with TLS, SCRAM and ACLs."""

    def __init__(self, folder: Path, count: int = 1, secure: bool = False) -> None:
        jars = subprocess.check_output([ROOT / "scripts/kafka", "jars"], text=True).strip()
        java = ["java", "-Xmx768m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", f"{jars}/*"]
        self.nodes = [Broker(number, folder, java) for number in range(1, count + 1)]
        self.cut_schedule = CutSchedule()
        self.proxies = [
            Proxy(node.proxy_port, node.ports["PROXIED"], self.cut_schedule) for node in self.nodes
        ]
        self.certificate = folder / "certificate.pem"
        self.secure = secure

    def __enter__(self) -> "Brokers":
        try:
            for node in self.nodes:
                self.format(node)
            for node in self.nodes:
                node.start()
            for node in self.nodes:
                node.wait()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for node, proxy in zip(self.nodes, self.proxies, strict=True):
            node.kill()
            proxy.close()

    def address(self, listener: str = "PLAINTEXT") -> str:
        ports = [node.proxy_port if listener == "PROXIED" else node.ports[listener] for node in self.nodes]
        return ",".join(f"127.0.0.1:{port}" for port in ports)

    def format(self, node: Broker) -> None:
        listeners = {name: port for name, port in node.ports.items() if self.secure or name != "SASL_SSL"}
        advertised = {**listeners, "PROXIED": node.proxy_port}
        protocols = [f"{name}:{name if name == 'SASL_SSL' else 'PLAINTEXT'}" for name in listeners]
        voters = [f"{voter.number}@127.0.0.1:{voter.ports['CONTROLLER']}" for voter in self.nodes]
        count = len(self.nodes)
        properties: dict[str, object] = {
            "process.roles": "broker,controller",
            "node.id": node.number,
            "controller.quorum.voters": ",".join(voters),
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
            "broker.session.timeout.ms": 5000,
            "log.cleaner.backoff.ms": 1000,
            "log.cleaner.dedupe.buffer.size": 16 << 20,
        }
        command = [*node.java, "kafka.tools.StorageTool", "format", "--cluster-id", "Yml0ZXh0ZC1sb29wYmFjaw"]
        if self.secure:
            properties |= self.security(node.home)
            command += ["--add-scram", f"SCRAM-SHA-512=[name={USER},password={PASSWORD}]"]
        file = node.home / "server.properties"
        file.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))
        subprocess.run([*command, "--config", str(file)], check=True, capture_output=True)

    def security(self, home: Path) -> dict[str, object]:
        key = home / "key.pem"
        store = home / "store.pem"
        request = [
            "openssl",
            "req",
            "-x509",
            "-nodes",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:P-256",
        ]
        names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
        files = ["-keyout", str(key), "-out", str(self.certificate)]
        subprocess.run([*request, *names, *files], check=True, capture_output=True)
        store.write_text(key.read_text() + self.certificate.read_text())
        login = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        return {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": store,
            "sasl.enabled.mechanisms": "SCRAM-SHA-512",
            "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": login,
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": "User:ANONYMOUS",
        }
