"""Installs the `ros` extra: third-party wheels of the real ROS 2 Jazzy libraries."""

import importlib.metadata
import importlib.util
import platform
import shutil
import sys

from packaging.requirements import Requirement

from hingecopter.rosenv.commands import run_step
from hingecopter.rosenv.environment import foreign_environment
from hingecopter.rosenv.status import RosSetupError

_PYTHON_VERSIONS = ((3, 11), (3, 12), (3, 13))


def missing_wheels() -> list[str]:
    """The requirements of the `ros` extra that this environment does not meet."""
    missing = []
    for text in importlib.metadata.requires("hingecopter") or []:
        requirement = Requirement(text)
        in_extra = requirement.marker and requirement.marker.evaluate({"extra": "ros"})
        if in_extra and not _is_met(requirement):
            missing.append(f"{requirement.name}{requirement.specifier}")
    return missing


def install_wheels(requirements: list[str]) -> None:
    """Install `requirements` into this environment, with pip or else with uv."""
    _require_supported_platform()
    if importlib.util.find_spec("pip") is not None:
        installer = [sys.executable, "-m", "pip", "install"]
    elif shutil.which("uv") is not None:
        installer = ["uv", "pip", "install", "--python", sys.executable]
    else:
        raise RosSetupError(f"{sys.prefix} has no pip. Run `{sys.executable} -m ensurepip`.")
    run_step("install the ROS wheels", [*installer, *requirements], foreign_environment())


def _is_met(requirement: Requirement) -> bool:
    try:
        return importlib.metadata.version(requirement.name) in requirement.specifier
    except importlib.metadata.PackageNotFoundError:
        return False


def _require_supported_platform() -> None:
    system, machine = platform.system(), platform.machine()
    if (system, machine) != ("Linux", "x86_64") or sys.version_info[:2] not in _PYTHON_VERSIONS:
        raise RosSetupError(
            "the ROS wheels exist for Python 3.11 to 3.13 on Linux x86_64; this is Python "
            f"{platform.python_version()} on {system} {machine}. Install ROS 2 Jazzy, source it, "
            "and run this command again."
        )
