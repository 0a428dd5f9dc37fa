"""Finding Gazebo Harmonic, and the environment to run it in."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from hingecopter.errors import InputError

SIM_VERSION = "8"  # Harmonic

INSTALL_ADVICE = """\
With ROS 2 Jazzy:
    sudo apt install ros-jazzy-gz-sim-vendor ros-jazzy-gz-tools-vendor
    source /opt/ros/jazzy/setup.bash
ros-jazzy-gz-sim-vendor must be 0.0.13 or later; earlier ones have no Python bindings.
Without ROS, install gz-harmonic, python3-gz-sim8 and python3-sdformat14:
    https://gazebosim.org/docs/harmonic/install
`hingecopter sim` and `hingecopter sil` fly in MuJoCo without Gazebo."""

_SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH", "PYTHONPATH")
_QUERY_TIMEOUT = 60.0  # s


class GazeboMissingError(InputError):
    """Gazebo Harmonic, or a part of it that we need, is not installed."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"cannot run Gazebo Harmonic: {cause}\n{INSTALL_ADVICE}")


def find_gz() -> str:
    """The path of a `gz` command that has gz-sim 8. Raises GazeboMissingError."""
    gz = shutil.which("gz")
    if gz is None:
        raise GazeboMissingError("there is no `gz` command on PATH")
    try:
        answer = subprocess.run(
            [gz, "sim", "--versions"],
            env=gazebo_environment(os.environ),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_QUERY_TIMEOUT,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise GazeboMissingError(f"{gz} does not run: {error}") from error
    versions = [line for line in answer.stdout.splitlines() if line.split(".")[0].isdigit()]
    if not any(version.startswith(f"{SIM_VERSION}.") for version in versions):
        found = f"gz-sim {', '.join(versions)}" if versions else "no `sim` command"
        raise GazeboMissingError(f"{gz} has {found}, and gz-sim {SIM_VERSION} is needed")
    return gz


def require_display() -> None:
    """Raise InputError if a window cannot be opened."""
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(
            "Gazebo's window needs a display, and DISPLAY is not set. "
            "To fly without the window, launch with gui:=false or use --plant gazebo."
        )


def gazebo_environment(environment: Mapping[str, str]) -> dict[str, str]:
    """The environment without our virtual environment, and with Gazebo kept on this computer.

    Gazebo embeds the Python that it was built with. That interpreter adopts the virtual
    environment of the first `python3` on PATH, and then no longer finds Gazebo's bindings. The
    ROS wheels also put libraries of their own on LD_LIBRARY_PATH.
    """
    result = {"GZ_IP": "127.0.0.1", **environment}
    ours = [result.pop("VIRTUAL_ENV", "")]
    if sys.prefix != sys.base_prefix:
        ours.append(sys.prefix)
    for name in _SEARCH_PATHS:
        if name in result:
            result[name] = os.pathsep.join(
                entry
                for entry in result[name].split(os.pathsep)
                if not any(prefix and Path(entry).is_relative_to(prefix) for prefix in ours)
            )
    return result
