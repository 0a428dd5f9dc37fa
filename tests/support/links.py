"""Helpers for tests of links."""

import time

from support.fake_dongle import telemetry_packet

from hingecopter.control.signals import Command, Mixer, ModuleCommand, ModuleState, Order
from hingecopter.link.packets import encode_setpoint
from hingecopter.model.rotations import IDENTITY


class Echo:
    """Modules that answer every packet."""

    def __init__(self):
        self.state, self.received, self.rebooted = ModuleState.FLYING, [], []
        self._answers = [[] for _ in range(4)]

    def send(self, module, payload):
        self.received.append((module, payload))
        self._answers[module].append(telemetry_packet(payload[1], self.state))

    def receive(self, module):
        answers, self._answers[module] = self._answers[module], []
        return answers

    def reboot(self, module):
        self.rebooted.append(module)


def setpoint(sequence, order=Order.FLY):
    modules = (ModuleCommand(thrust=0.3),) * 4
    command = Command(0.0, sequence, order, Mixer.ADJUSTED, True, False, IDENTITY, 1.0, modules)
    return encode_setpoint(command, 0)


def wait_until(condition, meanwhile=lambda: None):
    """Wait for another thread. The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        meanwhile()
        time.sleep(0.003)
