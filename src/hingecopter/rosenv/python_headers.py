"""Python's C headers, which generated messages include and Debian's Python lacks."""

import shutil
import sysconfig
from pathlib import Path

from hingecopter.rosenv.commands import run_step
from hingecopter.rosenv.environment import foreign_environment
from hingecopter.rosenv.status import RosSetupError


def python_headers(scratch: Path) -> Path:
    """The folder of Python.h: the installed one, or the distribution's, unpacked in `scratch`."""
    installed = Path(sysconfig.get_path("include"))
    if (installed / "Python.h").exists():
        return installed
    try:
        return _unpack_debian_headers(scratch)
    except RosSetupError as error:
        raise RosSetupError(
            f"{installed}/Python.h is missing. Install Python's headers (python3-dev or "
            f"python3-devel) and run this command again.\nAlso, {error}"
        ) from None


def _unpack_debian_headers(scratch: Path) -> Path:
    # With lists of its own, apt needs no root and changes nothing on the computer.
    python = f"python{sysconfig.get_python_version()}"
    (scratch / "lists" / "partial").mkdir(parents=True)
    apt = ["apt-get", "-o", f"Dir::State::Lists={scratch}/lists", "-o", f"Dir::Cache={scratch}"]
    purpose, variables = "fetch them through apt", foreign_environment()
    run_step(purpose, [*apt, "update"], variables)
    run_step(purpose, [*apt, "download", f"lib{python}-dev"], variables, scratch)
    for archive in scratch.glob("*.deb"):
        run_step(purpose, ["dpkg-deb", "--extract", archive, scratch], variables)
    include = scratch / "usr" / "include"
    # Debian's pyconfig.h only points at the one for each architecture.
    for configuration in include.glob(f"*/{python}/pyconfig.h"):
        shutil.copy(configuration, include / python)
    return include / python
