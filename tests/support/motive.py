"""A loopback server that plays packets recorded from Motive."""

import select
import socket
import struct

from natnet import NatNetClient

_BODY_X = struct.pack("<f", 0.17444664239883423)  # in the recorded frame


class Motive:
    """Acts only inside `serve` and `send`."""

    def __init__(self, folder, port=0):
        self.packets = {
            path.name.replace("_packet", "").removesuffix("_v3.bin"): path.read_bytes()
            for path in folder.glob("*.bin")
        }
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", port))
        self.port = self.socket.getsockname()[1]
        self.client, self.requests, self.frames = None, [], 0

    def serve(self):
        while select.select([self.socket], [], [], 0)[0]:
            request, sender = self.socket.recvfrom(1024)
            self.requests.append(request[0])
            if request[0] == NatNetClient.NAT_CONNECT:
                self.client = sender
                self.send(self.packets["serverinfo"])
            elif request[0] == NatNetClient.NAT_REQUEST_MODELDEF:
                self.send(self.packets["modeldef"])

    def send(self, packet):
        if self.client:
            self.socket.sendto(packet, self.client)

    def next_frame(self):
        """The recorded frame; after the first, moved by micrometres so that it is not frozen."""
        moved = struct.pack("<f", struct.unpack("<f", _BODY_X)[0] + self.frames * 1e-6)
        self.frames += 1
        return self.packets["mocapframe"].replace(_BODY_X, moved)

    def stream(self):
        self.serve()
        self.send(self.next_frame())
