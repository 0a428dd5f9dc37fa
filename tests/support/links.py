"""Helpers for tests of links."""

import time

from hingecopter.control.signals import Command, Mixer, ModuleCommand, Order
from hingecopter.link.packets import encode_setpoint
from hingecopter.model.rotations import IDENTITY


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
