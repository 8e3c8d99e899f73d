"""Starts the server under test on private loopback ports."""

import os
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

LOOPBACK = "127.0.0.1"
START_SECONDS = 120


@dataclass
class Server:
    pid: int
    port: int
    launched: float
    """When it was started, by time.monotonic."""
    log: Path

    def output(self):
        return self.log.read_text(errors="replace")


@contextmanager
def running(command, database):
    """Runs command, in which {} stands for the database file, and points libca at it.

    Yields the Server once it takes connections.
    """
    with tempfile.TemporaryDirectory() as folder, socket.socket(type=socket.SOCK_DGRAM) as repeater:
        # With the repeater's port taken, no client starts a repeater that would outlive the test.
        repeater.bind((LOOPBACK, 0))
        port = free_port()
        _configure(port, repeater.getsockname()[1])
        file, log = Path(folder, "records.db"), Path(folder, "server.log")
        file.write_text(database, encoding="utf-8")
        launched = time.monotonic()
        with log.open("wb") as output:
            process = subprocess.Popen(
                [word.replace("{}", str(file)) for word in command],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        try:
            if not _listens(process, port):
                raise SystemExit(f"{command[0]} did not start:\n{log.read_text(errors='replace')}")
            yield Server(process.pid, port, launched, log)
        finally:
            process.kill()
            process.wait()


def _configure(port, repeater_port):
    for name in [name for name in os.environ if name.startswith(("EPICS_CA", "EPICS_DB"))]:
        del os.environ[name]
    os.environ.update(
        EPICS_CA_AUTO_ADDR_LIST="NO",
        EPICS_CA_ADDR_LIST=LOOPBACK,
        EPICS_CAS_INTF_ADDR_LIST=LOOPBACK,
        EPICS_CAS_AUTO_BEACON_ADDR_LIST="NO",
        EPICS_CAS_BEACON_ADDR_LIST=LOOPBACK,
        EPICS_CA_SERVER_PORT=str(port),
        EPICS_CA_REPEATER_PORT=str(repeater_port),
        # libca scales its threshold for flow control by this, and flow control would merge events.
        EPICS_CA_MAX_ARRAY_BYTES="10000000",
        TZ="UTC",
    )


def free_port():
    while True:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind((LOOPBACK, 0))
            try:
                udp.bind(tcp.getsockname())
                return tcp.getsockname()[1]
            except OSError:
                continue


def _listens(process, port):
    deadline = time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex((LOOPBACK, port)) == 0:
                return True
        try:
            process.wait(0.01)
            break
        except subprocess.TimeoutExpired:
            continue
    return False
