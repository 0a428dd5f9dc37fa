"""Brings this environment to the state in which the nodes run."""

import fcntl
import os
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hingecopter.resources import messages_dir
from hingecopter.rosenv import environment, status, wheels
from hingecopter.rosenv.commands import run_step
from hingecopter.rosenv.interfaces import install_interfaces
from hingecopter.rosenv.status import MESSAGES, RosSetupError

# Run in a new process, since this one started before the libraries were on its path.
_PROBE = f"""
from hingecopter.rosenv import require_ros
require_ros()
import {MESSAGES}.msg, {MESSAGES}.srv
from rclpy.type_support import check_for_type_support
for module in ({MESSAGES}.msg, {MESSAGES}.srv):
    for value in list(vars(module).values()):
        if isinstance(value, type):
            check_for_type_support(value)
"""


def set_up_ros(say: Callable[[str], None], *, rebuild: bool = False) -> None:
    """Install what is missing or stale, and nothing else. `say` is told of each slow step."""
    status.refuse_mixed_ros()
    sourced = environment.sourced_ros()
    with _one_at_a_time():
        if sourced is None and (missing := wheels.missing_wheels()):
            _require_own_prefix()
            say("Installing ROS 2 Jazzy from wheels ...")
            wheels.install_wheels(missing)
        installed = status.messages_prefix()
        from_colcon = installed is not None and status.is_foreign(installed)
        current = installed is not None and not status.changed_definitions(installed)
        if from_colcon:
            status.require_ros()
            _load_messages()
        elif rebuild or not (current and _messages_load()):
            _require_own_prefix()
            say(f"Building {MESSAGES} (a minute or two) ...")
            install_interfaces(messages_dir(), environment.prefix())
            _load_messages()
    say(f"ROS 2 ({sourced or 'wheels'}) and {MESSAGES} are ready.")


def _load_messages() -> None:
    run_step(f"load {MESSAGES}", [sys.executable, "-c", _PROBE], environment.foreign_environment())


def _messages_load() -> bool:
    try:
        _load_messages()
    except RosSetupError:
        return False
    return True


def _require_own_prefix() -> None:
    """ROS packages install as `lib` and `share` beside site-packages, as in a venv or conda."""
    prefix = environment.prefix()
    expected = prefix / "lib" / f"python{sysconfig.get_python_version()}" / "site-packages"
    if environment.site_packages() != expected or not os.access(expected, os.W_OK):
        raise RosSetupError(
            f"{prefix} is not a Python environment of your own. Install hingecopter into a "
            "virtual environment (`python3 -m venv`), or build ros2_ws with colcon."
        )


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    folder = os.open(environment.prefix(), os.O_RDONLY)
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)
