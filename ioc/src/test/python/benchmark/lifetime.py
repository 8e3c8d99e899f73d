"""What a server costs without load: the time to start, its memory, and its CPU while idle."""

import os
import re
import socket
import struct
import tempfile
import time
from pathlib import Path

import server

SIZES = [10_000, 30_000, 100_000]
SETTLING_SECONDS = 20
IDLE_SECONDS = 20
HEADER = struct.Struct(">HHHHII")
VERSION, READ_NOTIFY, CREATE_CHANNEL, DBR_DOUBLE = 0, 15, 18, 6

CRATE = """\
lock_dir = "."
[bus]
type = "mmap"
device = "window"
base = 0x02800000
[adc]
slot = 5
sw3 = 4
[dac]
slot = 6
sw3 = 4
"""


def records(count):
    return "".join(f'record(ao, "bench:{index}") {{}}\n' for index in range(count))


def peak_memory(running):
    status = Path(f"/proc/{running.pid}/status").read_text()
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def scaling(command):
    figures = {}
    for count in SIZES:
        with server.running(command, records(count)) as running:
            figures[f"start_{count}"] = _time_to_first_get(running, f"bench:{count - 1}")
            figures[f"memory_{count}"] = peak_memory(running)
    return figures


def simulator_start(launcher):
    with server.running([str(launcher), "run", "--sim"], "") as running:
        return {"start_sim": _time_to_first_get(running, "MBFB:ADC:FIR_GAIN_RBV")}


def idle_load(launcher):
    """On a plain file that holds the two boards' identities, with settings being saved."""
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "window").open("wb") as window:
            window.truncate(16 << 20)
            for base, identity in (0, 0x0ADC0001), (0x800000, 0x0DAC0001):
                os.pwrite(window.fileno(), struct.pack(">I", identity), base + 0x20)
        config = Path(folder, "ioc.toml")
        config.write_text(CRATE)
        command = [str(launcher), "run", "--config", str(config), "--state-dir", folder]
        with server.running(command, "") as running:
            time.sleep(SETTLING_SECONDS)
            before = _cpu_seconds(running)
            time.sleep(IDLE_SECONDS)
            return {"idle": (_cpu_seconds(running) - before) / IDLE_SECONDS}


def _cpu_seconds(running):
    fields = Path(f"/proc/{running.pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _time_to_first_get(running, name):
    """On a bare socket, since libca's searches back off and would add their own wait."""
    padded = name.encode().ljust(len(name) // 8 * 8 + 8, b"\0")
    with socket.create_connection((server.LOOPBACK, running.port), timeout=60) as circuit:
        circuit.sendall(HEADER.pack(VERSION, 0, 0, 13, 0, 0))
        circuit.sendall(HEADER.pack(CREATE_CHANNEL, len(padded), 0, 0, 1, 13) + padded)
        replies = circuit.makefile("rb")
        while True:
            command, size, _, _, _, server_id = HEADER.unpack(replies.read(HEADER.size))
            replies.read(size)
            if command == CREATE_CHANNEL:
                circuit.sendall(HEADER.pack(READ_NOTIFY, 0, DBR_DOUBLE, 1, server_id, 1))
            elif command == READ_NOTIFY:
                return time.monotonic() - running.launched
