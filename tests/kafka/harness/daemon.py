"""One `bitextd run` process."""

import os
import re
import signal
import subprocess
import urllib.error
import urllib.request
from pathlib import Path

from .system import wait_for

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Daemon:
    def __init__(self, command: list[str], log_file: Path, environment: dict[str, str]) -> None:
        self.log_file = log_file
        with open(log_file, "wb") as log:
            command = [*command, "--listen", "127.0.0.1:0"]
            environment = os.environ | {"RUST_BACKTRACE": "0"} | environment
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)

    @property
    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def get(self, route: str) -> tuple[int, str]:
        def url() -> re.Match[str] | None:
            assert self.alive, self.log
            return re.search(r"http://127\.0\.0\.1:\d+", self.log)

        try:
            with DIRECT.open(wait_for("the daemon to listen", url)[0] + route, timeout=30) as answer:
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as answer:
            return answer.code, answer.read().decode()

    def metric(self, name: str, **labels: str) -> float:
        """The sum of the series that have these labels."""
        wanted = [f'{label}="{value}"' for label, value in labels.items()]
        series = re.findall(rf"^bitextd_{name}(\{{.*\}})? (\S+)$", self.get("/metrics")[1], re.MULTILINE)
        return sum(float(value) for found, value in series if all(label in found for label in wanted))

    def commits(self, role: str) -> float:
        return self.metric("transactions_total", role=role, outcome="committed")

    def ready(self) -> "Daemon":
        wait_for("the daemon to be ready", lambda: self.get("/readyz")[0] == 200)
        return self

    def says(self, text: str) -> None:
        wait_for(f"{text!r} in {self.log_file}", lambda: text in self.log or not self.alive)
        assert text in self.log, self.log

    def wake_and_take_over(self, *roles: str) -> None:
        """Lets a frozen daemon go on, and waits until it has been given partitions anew."""
        earlier = len(self.log)
        self.process.send_signal(signal.SIGCONT)
        lines = [f'took partitions role="{role}"' for role in roles]
        wait_for(f"a takeover in {self.log_file}", lambda: all(line in self.log[earlier:] for line in lines))

    def halts(self, *texts: str, status: int = 1) -> None:
        """Waits for it to give up with a last line that has all the texts."""
        assert self.process.wait(120) == status, self.log
        last = self.log.splitlines()[-1]
        assert all(text in last for text in texts), self.log

    def stop(self) -> None:
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        assert self.process.wait(120) == 0, self.log

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def megabytes(self, field: str = "VmHWM") -> float:
        """The peak of its resident memory. Needs Linux."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024
