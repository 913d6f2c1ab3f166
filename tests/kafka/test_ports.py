"""Tests run side by side, so the ports of one test's brokers must be kept from all the others."""

import socket
import sys

import pytest
from harness.system import reserve_port


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a server bind beside a reservation")
def test_a_reserved_port_is_given_out_once_and_stays_taken_after_its_server_has_gone():
    ports = [reserve_port() for _ in range(100)]
    assert len(set(ports)) == len(ports)
    address = ("127.0.0.1", ports[0])
    socket.create_server(address).close()
    with socket.socket() as other, pytest.raises(OSError, match="in use"):
        other.bind(address)
    socket.create_server(address).close()
