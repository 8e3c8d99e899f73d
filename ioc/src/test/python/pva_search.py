"""Searches for pvAccess servers by UDP. Run it only in a network namespace that reaches nothing.

Usage: pva_search.py DESTINATION NAME... prints each name's server, and waits until all are found.
"beacon" in place of the names waits for a beacon, and prints its server.
"""

import socket
import struct
import sys

SEARCH_PORT = 5076
BEACON, SEARCH, SEARCH_RESPONSE = 0, 3, 4


def search(names, reply_port, flags):
    body = struct.pack("<IB3x16xH", 1, flags, reply_port) + b"\x01\x03tcp" + struct.pack("<H", len(names))
    for index, name in enumerate(names):
        body += struct.pack("<IB", index, len(name)) + name.encode()
    return struct.pack("<4BI", 0xCA, 2, 0, SEARCH, len(body)) + body


def await_beacon():
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("", SEARCH_PORT))
        print("listening", flush=True)
        message, (host, _) = listener.recvfrom(1500)
        assert message[3] == BEACON and message[42:] == b"\x03tcp\xff", message
        print(f"beacon {host}:{struct.unpack_from('>H', message, 40)[0]}")


def find(destination, names):
    found = {}
    with socket.socket(type=socket.SOCK_DGRAM) as sender, socket.socket(type=socket.SOCK_DGRAM) as receiver:
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        # The reply must go to the port that the search names, and not to the sender's.
        receiver.bind(("", 0))
        receiver.settimeout(0.5)
        flags = 0 if destination.endswith(".255") else 0x80
        while len(found) < len(names):
            try:
                reply, (host, _) = receiver.recvfrom(1500)
            except TimeoutError:
                request = search([*names, "absent"], receiver.getsockname()[1], flags)
                sender.sendto(request, (destination, SEARCH_PORT))
                continue
            assert reply[3] == SEARCH_RESPONSE, reply
            port, _, _, count = struct.unpack_from(">H4sBH", reply, 40)
            for index in struct.unpack_from(f">{count}I", reply, 49):
                found[names[index]] = f"{host}:{port}"
    for name in names:
        print(name, found[name])


if sys.argv[1] == "beacon":
    await_beacon()
else:
    find(sys.argv[1], sys.argv[2:])
