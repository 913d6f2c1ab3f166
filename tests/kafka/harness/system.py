"""Paths, ports and waiting."""

import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[3]
T = TypeVar("T")
# It stretches every deadline, for runs that load the machine with many daemons.
patience = 1
PORT_HOLDERS: list[socket.socket] = []


def binary() -> str:
    """Without the feature `failpoints` it refuses BITEXTD_FAILPOINTS, so tests that need those fail."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
    return os.environ.get("BITEXTD_BINARY", str(target / "debug/bitextd"))


def reserve_port() -> int:
    """A port on loopback that the system gives to nobody else for as long as this process lives.

    A broker takes seconds to listen, and is away during a fault, while other tests choose their ports.
    So a socket stays bound to the port. It never listens, and Linux then lets a server bind beside it
    if both set SO_REUSEADDR, as Java's and Python's servers do. Other systems do not, and get no reservation.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port: int = holder.getsockname()[1]
    if sys.platform == "linux":
        PORT_HOLDERS.append(holder)
    else:
        holder.close()
    return port


def wait_for(what: str, look: Callable[[], T | None], seconds: float = 120, pause: float = 0.2) -> T:
    """The first true value. The deadline only turns a hang into a failure: nothing is timed."""
    deadline = time.monotonic() + patience * seconds
    while not (found := look()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {patience * seconds} s for {what}")
        time.sleep(pause)
    return found


def within(seconds: float, job: Callable[[], T]) -> T:
    """Raises `concurrent.futures.TimeoutError` if the job takes longer, and leaves it to itself."""
    result: Future[T] = Future()

    def work() -> None:
        try:
            result.set_result(job())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return result.result(seconds)
