"""A wrong address gets an error that names the cause, and leaves no client for the garbage collector to close."""

import socket

import pytest

import aocompile as ao
from aocompile.runtime import _connecting

distributed = pytest.importorskip("distributed")


@pytest.fixture
def refuses(monkeypatch):
    made = []

    class Recorded(distributed.Client):
        def __init__(self, *arguments, **options):
            made.append(self)
            super().__init__(*arguments, **options)

    def check(address, cause):
        with monkeypatch.context() as patch, pytest.raises(ao.InputError, match=f"cannot reach .*{cause}"):
            patch.setattr(distributed, "Client", Recorded)
            _connecting.connect(address)
        assert made.pop().status == "closed"

    return check


def test_an_empty_address():
    with pytest.raises(ao.InputError, match="empty"):
        _connecting.connect(" ")


def test_addresses_that_are_not_the_schedulers(client, refuses):
    refuses("nonsense://", "unknown address scheme")
    refuses(client.scheduler.address.replace("tcp:", "tls:"), "certificates")
    refuses(next(iter(client.nthreads())), "a worker's address")


def test_a_port_that_is_shut(refuses, monkeypatch):
    monkeypatch.setattr(_connecting, "_CONNECT_SECONDS", 0.3)
    monkeypatch.setattr(_connecting, "_GRACE_SECONDS", 60)
    with socket.socket() as shut:
        shut.bind(("127.0.0.1", 0))
        refuses(f"tcp://127.0.0.1:{shut.getsockname()[1]}", "Timed out")


def test_the_dashboard_never_greets(client, refuses, monkeypatch):
    monkeypatch.setattr(_connecting, "_GRACE_SECONDS", 2 - _connecting._CONNECT_SECONDS)
    refuses(f"tcp://127.0.0.1:{client.cluster.scheduler.http_server.port}", "the dashboard's port")


def test_spaces_around_an_address(client):
    connected = _connecting.connect(f" {client.scheduler.address} ")
    try:
        assert connected.nthreads() == client.nthreads()
    finally:
        connected.close()
