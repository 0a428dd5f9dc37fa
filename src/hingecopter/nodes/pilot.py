"""A node that makes the user's requests, for `hingecopter pilot`."""

import os
import select
import sys
import termios
import tty
from collections.abc import Callable
from contextlib import suppress

from hingecopter.control.requests import Land, Reply, Request, Stop
from hingecopter.errors import HingecopterError, InputError
from hingecopter.nodes.base import GraphNode
from hingecopter.nodes.client import RequestClient, reply_of
from hingecopter.nodes.process import Process
from hingecopter.recording import topics

_LONGEST_SEARCH = 10.0  # s
_LONGEST_CALL = 30.0  # s
_STOP_KEYS, _LAND_KEYS, _QUIT_KEYS = b" ", b"lL", b"qQ"


class PilotNode(GraphNode):
    """Sends one request, or waits for keys."""

    def __init__(self, process: Process) -> None:
        super().__init__(process, f"pilot_{os.getpid()}", start_parameter_services=False)
        self._client = RequestClient(self)
        self._stop_topic = self.raw_publisher(topics.EMERGENCY_STOP)

    def request(self, request: Request) -> Reply:
        """Send a request and wait for the answer."""
        self._find(type(request))
        call = self._client.send(request)
        if not self.process.spin_until(call.done, _LONGEST_CALL):
            raise HingecopterError("the controller did not answer")
        return reply_of(call)

    def watch_keys(self, say: Callable[[str], object]) -> None:
        """Stop on the space bar and land on L, until Q or a signal."""
        if not sys.stdin.isatty():
            raise InputError("the keys need a terminal as standard input")
        self._find(Stop)
        terminal = sys.stdin.fileno()
        settings = termios.tcgetattr(terminal)
        tty.setcbreak(terminal)
        try:
            say("SPACE turns every motor off at once. L lands. Q leaves, and the flight goes on.")
            while not self.process.stopping:
                self.process.spin_once(0)
                if select.select([terminal], [], [], 0.02)[0]:
                    self._on_keys(os.read(terminal, 64), say)
        finally:
            with suppress(termios.error):  # The terminal is gone.
                termios.tcsetattr(terminal, termios.TCSAFLUSH, settings)

    def _on_keys(self, keys: bytes, say: Callable[[str], object]) -> None:
        if any(key in _STOP_KEYS for key in keys):
            self._stop_topic.publish(topics.EMERGENCY_STOP.encode(None))
            self._send(Stop(), "stop", say)
        elif any(key in _LAND_KEYS for key in keys):
            self._send(Land(), "land", say)
        elif not keys or any(key in _QUIT_KEYS for key in keys):
            self.process.stop()

    def _send(self, request: Request, word: str, say: Callable[[str], object]) -> None:
        say(f"{word}: sent" if self._client.is_served(type(request)) else f"{word}: NOBODY LISTENS")
        self._client.send(request).add_done_callback(
            lambda call: say(f"{word}: {in_words(reply_of(call))}")
        )

    def _find(self, kind: type) -> None:
        if not self.process.spin_until(lambda: self._client.is_served(kind), _LONGEST_SEARCH):
            domain = self.context.get_domain_id()
            raise HingecopterError(
                f"no hingecopter graph answers on ROS domain {domain}: start one, or name its "
                "domain with --domain"
            )


def in_words(reply: Reply) -> str:
    """A reply for the terminal."""
    verdict = "accepted" if reply.accepted else "refused"
    return f"{verdict}: {reply.message}" if reply.message else verdict
