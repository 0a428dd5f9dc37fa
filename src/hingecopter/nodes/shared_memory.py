"""Keeps Fast DDS off shared memory, which can end a flight.

When a ROS process comes or goes, as each `ros2 topic echo` does, Fast DDS checks its shared-memory
port, and meanwhile blocks every publisher for 0.3 to 1 s. The modules wait only 0.25 s.

With discovery confined to localhost no setting turns shared memory off. But Fast DDS goes on with
UDP alone if it cannot create its segment, and a limit on the size of files sees to that.
"""

import os
import re
import resource
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rclpy.utilities import get_rmw_implementation_identifier

_FILE_LIMIT = 256 * 1024  # bytes; a segment has more than 512 KiB
_LOG_DELAY = 0.5  # s; Fast DDS logs from a thread of its own
_STDOUT = 1
_COMPLAINTS = (b"RTPS_TRANSPORT_SHM", b"RTPS_MSG_OUT", b"Register SHM")


@contextmanager
def without_shared_memory() -> Iterator[None]:
    """Create a process's first node inside this."""
    if not get_rmw_implementation_identifier().startswith("rmw_fastrtps"):
        yield
        return
    limits = soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    lowered = _FILE_LIMIT if soft == resource.RLIM_INFINITY else min(soft, _FILE_LIMIT)
    with _expected_complaints_removed():
        resource.setrlimit(resource.RLIMIT_FSIZE, (lowered, hard))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@contextmanager
def _expected_complaints_removed() -> Iterator[None]:
    sys.stdout.flush()
    stdout, (reader, writer) = os.dup(_STDOUT), os.pipe()
    os.dup2(writer, _STDOUT)
    try:
        yield
    finally:
        log = b""
        while not re.search(_COMPLAINTS[-1] + rb".*\n", log) and _has_more(reader):
            log += os.read(reader, 65536)
        os.dup2(stdout, _STDOUT)
        for descriptor in (stdout, reader, writer):
            os.close(descriptor)
        for line in log.splitlines(keepends=True):
            if not any(complaint in line for complaint in _COMPLAINTS):
                os.write(_STDOUT, line)
        # The attempt leaves an empty file behind.
        if segment := re.search(rb"create segment (fast\w+)", log):
            Path("/dev/shm", segment[1].decode()).unlink(missing_ok=True)


def _has_more(descriptor: int) -> bool:
    return bool(select.select([descriptor], [], [], _LOG_DELAY)[0])
