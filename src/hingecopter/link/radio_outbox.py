"""What cflib's radio thread sends next. It takes the place of that driver's queue of one."""

import queue
import threading
from collections.abc import Callable
from typing import Any

from hingecopter.link.crtp import APP_HEADER


class Outbox:
    """Holds one setpoint, the newest, and one request to Bitcraze's firmware.

    A Crazyflie can only answer in the acknowledgement of a packet, so cflib sends an empty one
    whenever `get` has nothing, as fast as it can. Waiting in `get` keeps those from taking the
    air time of the other modules on the dongle, and a whole core.
    """

    def __init__(self, poll_period: float, pending_stop: Callable[[], Any]) -> None:
        """`pending_stop` gives the packet to send in place of an empty one, or None."""
        self.poll_period = poll_period  # s without a packet, after which an empty one goes out
        self.displaced = 0
        self._pending_stop = pending_stop
        self._changed = threading.Condition()
        self._setpoint: Any = None
        self._request: Any = None
        self._poll_now = False

    def reset(self, poll_period: float) -> None:
        """Drop what was meant for an earlier connection."""
        with self._changed:
            self.poll_period, self._setpoint, self._request = poll_period, None, None

    def put(self, packet: Any, *_: object) -> None:
        """Never blocks."""
        with self._changed:
            if packet.header == APP_HEADER:
                self.displaced += self._setpoint is not None
                self._setpoint = packet
            else:
                self._request = packet
            self._changed.notify()

    def poll_now(self) -> None:
        """Do not wait before the next packet: the Crazyflie has more to say."""
        with self._changed:
            self._poll_now = True
            self._changed.notify()

    def get(self, *_: object) -> Any:
        """The next packet. Raises queue.Empty when it is time for an empty one."""
        with self._changed:
            if self.empty() and not self._poll_now:
                self._changed.wait(self.poll_period)
            self._poll_now = False
            # The request goes first, or a busy dongle would starve it. Requests are rare.
            if self._request is not None:
                packet, self._request = self._request, None
            else:
                packet, self._setpoint = self._setpoint, None
        packet = packet or self._pending_stop()
        if packet is None:
            raise queue.Empty
        return packet

    def empty(self) -> bool:
        """Whether nothing waits."""
        return self._setpoint is None and self._request is None
