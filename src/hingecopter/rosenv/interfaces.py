"""Builds a ROS interface package with CMake and installs it into this environment."""

import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from hingecopter.rosenv import environment
from hingecopter.rosenv.commands import run_step
from hingecopter.rosenv.python_headers import python_headers
from hingecopter.rosenv.status import RosSetupError


def install_interfaces(source: Path, prefix: Path) -> None:
    """Build the package in the folder `source`, which bears its name, and install it in `prefix`.

    A build that fails or is interrupted leaves the installed version as it was.
    """
    _require_tools()
    name = source.name
    variables = environment.prefixed_environment()
    # The generators are scripts that take the first python3 on the path; so is the cmake wheel.
    variables["PATH"] = os.pathsep.join([str(_python().parent), variables.get("PATH", os.defpath)])
    variables.pop("MAKEFLAGS", None)
    with tempfile.TemporaryDirectory(prefix=f"{name}-") as temporary:
        scratch = Path(temporary)
        # A copy, so that what is installed is what was built even if a file is edited meanwhile.
        shutil.copytree(source, scratch / name)
        build, staged = scratch / "build", scratch / "staged"
        options = _options(staged, python_headers(scratch / "headers"))
        jobs = str(len(os.sched_getaffinity(0)))
        for arguments in (
            ["-S", str(scratch / name), "-B", str(build), *options],
            ["--build", str(build), "--parallel", jobs],
            ["--install", str(build)],
        ):
            run_step(f"build {name}", ["cmake", *arguments], variables)
        _replace_installed(name, staged, prefix)


def _python() -> Path:
    """The interpreter that has the generators' own dependencies."""
    if environment.has_wheels():
        return Path(sys.executable)
    return Path(sys.base_prefix, "bin", f"python{sysconfig.get_python_version()}")


def _options(staged: Path, headers: Path) -> list[str]:
    options = {
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": staged,
        "CMAKE_INSTALL_RPATH": "$ORIGIN:$ORIGIN/../../..",
        "CMAKE_PROJECT_INCLUDE": Path(__file__).with_name("build_settings.cmake"),
        "Python3_EXECUTABLE": _python(),
        "Python3_INCLUDE_DIR": headers,
    }
    return [f"-D{key}={value}" for key, value in options.items()]


def _require_tools() -> None:
    for tool in ("make", os.environ.get("CXX") or "c++"):
        if shutil.which(tool.split()[0]) is None:
            raise RosSetupError(
                f"{tool} is not installed. Install make and a C++ compiler (build-essential)."
            )


def _replace_installed(name: str, staged: Path, prefix: Path) -> None:
    # Old files are unlinked, not overwritten: running nodes have the libraries mapped.
    for pattern in (
        f"share/{name}",
        f"include/{name}",
        f"lib/lib{name}__*",
        f"lib/python*/site-packages/{name}",
        f"lib/python*/site-packages/{name}-*",
    ):
        for path in prefix.glob(pattern):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
    # `share` holds the definitions by which an installation is judged current, so it goes last.
    for folder in sorted(staged.iterdir(), key=lambda path: path.name == "share"):
        shutil.copytree(folder, prefix / folder.name, dirs_exist_ok=True)
