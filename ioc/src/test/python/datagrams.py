"""Shows an IOC's datagrams as a host on its network receives them. Run it only on a TestNetwork.

beacons GROUP       prints the source, destination and time to live of each beacon, until it is ended
search NAME TARGET  searches for NAME at TARGET, which is address:port, and prints who answers
"""

import socket
import struct
import sys

IP_PKTINFO, IP_RECVTTL = 8, 12
HEADER = struct.Struct("!HHHHII")
VERSION, SEARCH, BEACON = 0, 6, 13


def beacons(group):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("", 5065))
        udp.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, 1)
        udp.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
        for index, _ in socket.if_nameindex():
            request = socket.inet_aton(group) + struct.pack("4xi", index)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        print("listening")
        while True:
            data, extras, _, (source, _) = udp.recvmsg(1500, 200)
            assert HEADER.unpack(data)[0] == BEACON
            extra = {kind: value for _, kind, value in extras}
            destination = socket.inet_ntoa(extra[IP_PKTINFO][8:])
            print(f"{source} > {destination} ttl {struct.unpack('i', extra[socket.IP_TTL])[0]}")


def search(name, target):
    """Searches until there is an answer, and prints every address that answers."""
    host, port = target.split(":")
    padded = name.encode().ljust(len(name) // 8 * 8 + 8, b"\0")
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        udp.settimeout(0.2)
        sources = set()
        while not sources:
            request = HEADER.pack(SEARCH, len(padded), 5, 13, 1, 1) + padded
            udp.sendto(HEADER.pack(VERSION, 0, 0, 13, 0, 0) + request, (host, int(port)))
            try:
                while True:
                    sources.add(udp.recvfrom(1500)[1][0])
            except TimeoutError:
                pass
        print(*sorted(sources))


{"beacons": beacons, "search": search}[sys.argv[1]](*sys.argv[2:])
