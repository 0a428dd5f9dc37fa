"""cflib's own radio and UDP drivers, opened and closed so that neither can hang the caller.

The drivers are used without cflib's `Crazyflie` class. That class downloads tables for seconds on
every connection, pings all the time, and deadlocks on its send lock after a USB error.
"""

import contextlib
import threading
from collections.abc import Callable
from typing import Any

from cflib.crtp.crtpstack import CRTPPacket
from cflib.crtp.radiodriver import RadioDriver, RadioManager
from cflib.crtp.udpdriver import UdpDriver

from hingecopter.errors import HingecopterError
from hingecopter.link.radio_outbox import Outbox

_CLOSE_TIMEOUT = 2.5  # s; a USB write and a read time out after 1 s each
_opening = threading.Lock()


class DriverError(HingecopterError):
    """A dongle or a socket cannot be opened."""


def crtp_packet(header: int, payload: bytes) -> Any:
    """A packet for `send_packet`."""
    return CRTPPacket(header, payload)


class _Inbox:
    """Takes the place of a driver's input queue, which saves a thread and its wake-up."""

    def __init__(self, put: Callable[[Any], None]) -> None:
        self.put = put


def _kept(name: str) -> Any:
    """An attribute that keeps our object when `connect` assigns a queue of its own."""
    return property(lambda self: getattr(self, name), lambda self, _: None)


class Udp(UdpDriver):
    """A link to a simulated Crazyflie."""

    in_queue = _kept("_inbox")

    def __init__(
        self, uri: str, on_packet: Callable[[Any], None], on_error: Callable[[str], None]
    ) -> None:
        self._inbox, self._on_error = _Inbox(on_packet), on_error
        super().__init__()
        try:
            self.connect(uri, None, self._report)
        except OSError as error:
            self.close()
            raise DriverError(f"cannot open {uri}: {error}") from error

    def release(self) -> None:
        """Close in the background: cflib's thread takes up to a second to notice."""
        self._inbox.put = self._on_error = lambda _: None
        threading.Thread(target=self.close, name="close UDP", daemon=True).start()

    def _report(self, message: str) -> None:
        self._on_error(message)


class Radio(RadioDriver):
    """A link through a Crazyradio, which other links of this process may share."""

    in_queue = _kept("_inbox")
    out_queue = _kept("_outbox")

    def __init__(self, uri: str, on_packet: Callable[[Any], None], outbox: Outbox) -> None:
        self._inbox, self._outbox = _Inbox(on_packet), outbox
        super().__init__()
        with _opening:
            index = None
            try:
                index = self.parse_uri(uri)[0]
                _forget_dongle_if_dead(index)
                # No error callback: cflib retries for ever by itself, which rides out a short
                # outage best, and the link has its own limit on silence.
                self.connect(uri, None, lambda message: None)
            except Exception as error:  # cflib raises the bare class
                if index is not None:
                    _forget_dongle(index)
                raise DriverError(str(error)) from error
            self._dongle = RadioManager._radios[index]

    def release(self) -> None:
        """Close in bounded time, even if the dongle is gone."""
        answers = self._radio._rsp_queue
        self._outbox.poll_now()
        closing = threading.Thread(target=self.close, name="close radio", daemon=True)
        closing.start()
        for _ in range(round(_CLOSE_TIMEOUT / 0.01)):
            closing.join(0.01)
            if not closing.is_alive():
                return
            self._outbox.poll_now()
            if not self._dongle.is_alive():
                answers.put(None)  # the driver's thread waits for an answer that cannot come


def _shared_dongle(index: int) -> Any:
    return RadioManager._radios[index] if index < len(RadioManager._radios) else None


def _forget_dongle_if_dead(index: int) -> None:
    """A USB error while switching address ends the dongle's thread, and cflib keeps using it."""
    dongle = _shared_dongle(index)
    if dongle is not None and not dongle.is_alive():
        if dongle._radio is not None:
            with contextlib.suppress(OSError):
                dongle._radio.close()
        RadioManager.remove(index)


def _forget_dongle(index: int) -> None:
    """After a failed open, cflib counts a user that will never close, so it would never reopen."""
    dongle = _shared_dongle(index)
    if dongle is not None and dongle._radio is None:
        RadioManager.remove(index)
