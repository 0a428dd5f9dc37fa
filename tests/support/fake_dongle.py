"""Crazyradios at the level of USB transfers, with Crazyflies behind them, for cflib's real driver.

The Crazyflie follows Bitcraze's firmware where the link depends on it: it only ever answers in an
acknowledgement, an acknowledgement is never empty, and each packet that arrives lets one more
packet move from the STM32 to the radio chip, for a later acknowledgement.
"""

import struct
import threading
import time
from array import array
from collections import deque

import usb.core

from hingecopter.control.signals import ModuleState, Order
from hingecopter.link import crtp

_SET_CHANNEL, _SET_ADDRESS = 1, 2


def telemetry_packet(sequence, state=ModuleState.OFF, version=1, millivolts=3900):
    """Telemetry of a healthy module."""
    fields = (version << 4 | 3, sequence, state, 0xFFFF, *[0] * 8, millivolts, *[0] * 7)
    return struct.pack("<3BH4h4BHH6b", *fields)


class FakeCrazyflie:
    """Its app flies until it gets a STOP. `app_version=None` is stock firmware."""

    def __init__(self, app_version=1):
        self.app_version = app_version
        self.in_range = True
        self.state = ModuleState.FLYING
        self.received = []  # app-channel payloads
        self.empty_packets = 0
        self.outgoing = deque()
        self._in_radio_chip = deque()
        self._safelink, self._up, self._down = False, 1, 1

    def exchange(self, packet):
        """The acknowledgement's payload."""
        if packet == b"\xff\x05\x01":
            self._safelink, self._up, self._down = True, 1, 1
            return packet
        answer = self._in_radio_chip.popleft() if self._in_radio_chip else b"\xf3\x01\x30"
        self._down ^= 1
        if not self._safelink or packet[0] >> 3 & 1 != self._up:
            self._up ^= 1
            if self.outgoing:
                self._in_radio_chip.append(self.outgoing.popleft())
            self._handle(crtp.plain_header(packet[0]), packet[1:])
        return bytes([answer[0] & 0xF3 | self._down << 2]) + answer[1:]

    def _handle(self, header, payload):
        if header == crtp.NULL_HEADER:
            self.empty_packets += 1
        elif header == crtp.VERSION_HEADER:
            self.outgoing.append(bytes([header]) + b"\x012026.08\0")
        elif header == crtp.APP_HEADER:
            self.received.append(payload)
            if payload[2] & 7 == Order.STOP:
                self.state = ModuleState.OFF
            if self.app_version is not None:
                answer = telemetry_packet(payload[1], self.state, self.app_version)
                self.outgoing.append(bytes([header]) + answer)


class FakeDongle:
    """What pyusb gives for a Crazyradio. Once unplugged, this object stays dead, as a real one."""

    bcdDevice = 0x0500

    def __init__(self, crazyflies, serial="ABCDEF0123", transfer_time=0.0005, switch_time=0.0):
        """`crazyflies` maps (channel, address as hexadecimal text) to a FakeCrazyflie."""
        self.crazyflies, self.serial_number = crazyflies, serial
        self.plugged = True
        self.moving = threading.Event()  # cleared, every transfer hangs
        self.moving.set()
        self.called = set()  # every (channel, address) that a packet was sent to
        self.transfers = 0
        self._transfer_time, self._switch_time = transfer_time, switch_time
        self._channel = self._address = self._answer = None
        self._ctx = self  # usb.util.dispose_resources calls _ctx.dispose

    def dispose(self, device):
        pass

    def set_configuration(self, number):
        self._require_plugged()

    def reset(self):
        self._require_plugged()

    def ctrl_transfer(self, kind, request, wValue, wIndex, timeout, data_or_wLength):
        self._require_plugged()
        time.sleep(self._switch_time)
        if request == _SET_CHANNEL:
            self._channel = wValue
        elif request == _SET_ADDRESS:
            self._address = bytes(data_or_wLength).hex().upper()

    def write(self, endpoint, data, timeout):
        self.moving.wait()
        self._require_plugged()
        time.sleep(self._transfer_time)
        self.transfers += 1
        self.called.add((self._channel, self._address))
        peer = self.crazyflies.get((self._channel, self._address))
        self._answer = b"\x01" + peer.exchange(bytes(data)) if peer and peer.in_range else b"\0"

    def read(self, endpoint, size, timeout):
        self._require_plugged()
        return array("B", self._answer)

    def _require_plugged(self):
        if not self.plugged:
            raise usb.core.USBError("No such device (it may have been disconnected)", errno=19)
