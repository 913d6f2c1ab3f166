"""Stands between the daemons and a broker, to cut the line while a commit is in flight."""

import contextlib
import socket
import threading
import time
from dataclasses import dataclass, field

END_TXN = 26


@dataclass
class Cut:
    """A cut of the connection, planned for the next EndTxn request that any proxy sees from one client id."""

    broker_gets_it: bool
    # For how long no connection is taken afterwards. Past the transaction timeout, the daemon
    # never learns what became of its commit.
    blackout: float
    done: threading.Event = field(default_factory=threading.Event)


class CutSchedule:
    """Holds each client id's next cut and the end of its blackout, for all the proxies of a cluster."""

    def __init__(self) -> None:
        self.cuts: dict[str, Cut] = {}
        self.blackout_until: dict[str, float] = {}


def receive(source: socket.socket, size: int) -> bytes:
    data = source.recv(size, socket.MSG_WAITALL)
    if len(data) < size:
        raise ConnectionError
    return data


def receive_request(client: socket.socket) -> bytes:
    size = receive(client, 4)
    return size + receive(client, int.from_bytes(size, "big"))


def api_key(request: bytes) -> int:
    return int.from_bytes(request[4:6], "big")


def client_id(request: bytes) -> str:
    return request[14 : 14 + int.from_bytes(request[12:14], "big")].decode()


def hang_up(*ends: socket.socket) -> None:
    for end in ends:
        with contextlib.suppress(OSError):
            end.shutdown(socket.SHUT_RDWR)


class Proxy:
    def __init__(self, port: int, broker_port: int, cut_schedule: CutSchedule) -> None:
        self.server = socket.create_server(("127.0.0.1", port), backlog=256)
        self.broker_port = broker_port
        self.cut_schedule = cut_schedule
        threading.Thread(target=self.accept, daemon=True).start()

    def close(self) -> None:
        hang_up(self.server)
        self.server.close()

    def accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self.relay, args=[self.server.accept()[0]], daemon=True).start()

    def relay(self, client: socket.socket) -> None:
        with client, contextlib.suppress(OSError), socket.socket() as broker:
            first = receive_request(client)
            in_blackout = time.monotonic() < self.cut_schedule.blackout_until.get(client_id(first), 0)
            if in_blackout or broker.connect_ex(("127.0.0.1", self.broker_port)):
                # Otherwise the clients come back so fast that a starting broker gets no CPU.
                time.sleep(1)
                return
            for end in client, broker:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            answers = threading.Thread(target=self.pass_answers, args=[broker, client], daemon=True)
            answers.start()
            try:
                broker.sendall(first)
                self.pass_requests(client, broker, answers)
            finally:
                hang_up(client, broker)
                answers.join()

    def pass_requests(self, client: socket.socket, broker: socket.socket, answers: threading.Thread) -> None:
        while True:
            request = receive_request(client)
            sender = client_id(request)
            cut = self.cut_schedule.cuts.pop(sender, None) if api_key(request) == END_TXN else None
            if cut:
                self.cut_schedule.blackout_until[sender] = time.monotonic() + cut.blackout
                hang_up(client)
            if not cut or cut.broker_gets_it:
                broker.sendall(request)
            if cut:
                # That thread ends when the broker's answer finds the client gone.
                answers.join(2 if cut.broker_gets_it else 0)
                cut.done.set()
                return

    @staticmethod
    def pass_answers(broker: socket.socket, client: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while data := broker.recv(1 << 16):
                client.sendall(data)
        hang_up(client)
