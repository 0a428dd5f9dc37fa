"""The recorder node. Nothing waits for it, so neither its death nor a full disk ends a flight."""

import time
from functools import partial
from pathlib import Path

from std_srvs.srv import Trigger

from hingecopter.errors import InputError
from hingecopter.nodes.base import BACKLOG, ERROR, OK, Diagnosis, GraphNode
from hingecopter.nodes.clock import stamp_of
from hingecopter.nodes.process import Process
from hingecopter.nodes.roll_call import Presence
from hingecopter.recording import topics
from hingecopter.recording.output import BAG, prepare_output
from hingecopter.recording.stamps import NANOSECONDS
from hingecopter.recording.writer import FLUSH_PERIOD, BagWriter

CLOSE_SERVICE = "recorder/close"
_BATCH = 0.05  # s
_HEADER_SIZE = 16  # bytes
_QUIET = 0.1  # s without a message, after which no more are under way
_LONGEST_DRAIN = 2.0  # s


class RecorderNode(GraphNode):
    """Writes every topic of the table to a bag, as the bytes came."""

    def __init__(self, process: Process) -> None:
        super().__init__(process, "recorder")
        if not self.setting("out"):
            raise InputError("recorder: set the parameter `out` to a folder for the recording")
        self._directory = prepare_output(Path(self.setting("out"))) / BAG
        self._bag: BagWriter | None = None
        self._closed = False
        self._messages = 0
        self._synced_at = time.monotonic()
        for topic in topics.ALL:
            self.listen_raw(topic, partial(self._write, topic.name), BACKLOG)
        self.create_service(Trigger, CLOSE_SERVICE, self._serve_close)
        process.on_close(self._drain_and_close)
        self.diagnose(self._diagnosis)
        Presence(self)

    def run(self) -> None:
        """Record until the process is told to stop."""
        self.process.spin_in_batches(_BATCH, self._sync)

    def _write(self, name: str, data: bytes) -> None:
        if self._closed:
            return
        if self._bag is None:
            # Opened late, so that a graph that fails to start leaves the folder free for another.
            self._bag = BagWriter(self._directory)
            failures = topics.FAILURES
            self._bag.add_topic(failures.name, failures.type, failures.latched, failures.depth)
            self.get_logger().info(f"recording to {self._directory}")
        log_time = self.clock.now_ns()
        # A message may have waited for its batch, so its own stamp is nearer to its arrival.
        if len(data) >= _HEADER_SIZE and 0 <= log_time - stamp_of(data) < NANOSECONDS:
            log_time = stamp_of(data)
        self._bag.write(name, log_time, data)
        self._messages += 1

    def _sync(self) -> None:
        if self._bag is not None and time.monotonic() - self._synced_at >= FLUSH_PERIOD:
            self._bag.flush(sync=not self.clock.simulated)
            self._synced_at = time.monotonic()

    def _serve_close(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._close()
        error = self._bag.error if self._bag else "nothing was recorded"
        response.success, response.message = error is None, error or str(self._directory)
        return response

    def _drain_and_close(self) -> None:
        end = time.monotonic() + _LONGEST_DRAIN
        heard, heard_at = self._messages, time.monotonic()
        try:
            while (now := time.monotonic()) < min(end, heard_at + _QUIET) and not self._closed:
                self.process.spin_once(_QUIET / 4)
                if self._messages != heard:
                    heard, heard_at = self._messages, now
        finally:
            self._close()

    def _close(self) -> None:
        self._closed = True
        if self._bag is not None:
            self._bag.close()

    def _diagnosis(self) -> Diagnosis:
        lost, error = (self._bag.lost, self._bag.error) if self._bag else (0, None)
        figures = {"bag": self._directory, "messages": self._messages, "lost": lost}
        if error:
            return ERROR, error, figures
        return OK, "closed" if self._closed else "recording", figures
