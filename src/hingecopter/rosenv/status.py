"""Whether the nodes can run in this environment, and the cure if they cannot."""

import ctypes
import importlib.util
from pathlib import Path

from hingecopter.errors import HingecopterError
from hingecopter.resources import messages_dir
from hingecopter.rosenv import environment

MESSAGES = "hingecopter_msgs"


class RosSetupError(HingecopterError):
    """ROS 2 or our messages are missing, stale, or cannot be installed."""


def require_ros() -> None:
    """Make rclpy and `hingecopter_msgs` ready to import, or raise an error that names the cure."""
    refuse_mixed_ros()
    if importlib.util.find_spec("rclpy") is None:
        raise RosSetupError(
            "ROS 2 is not available. Run `hingecopter setup-ros`, or source ROS 2 Jazzy."
        )
    if environment.has_wheels() and not environment.libraries_on_path():
        raise RosSetupError(
            "this process inherited the ROS libraries of another Python environment. "
            "Unset LD_LIBRARY_PATH and _ROS_WHEELS_BOOTSTRAP_COMPLETE, and start it again."
        )
    installed = messages_prefix()
    if installed is None:
        raise RosSetupError(f"{MESSAGES} is not built. Run `hingecopter setup-ros`.")
    if changed := changed_definitions(installed):
        cure = "colcon build" if is_foreign(installed) else "hingecopter setup-ros"
        raise RosSetupError(
            f"{MESSAGES} in {installed} was built from other definitions "
            f"({', '.join(changed)}). Run `{cure}`."
        )
    if not is_foreign(installed) and not environment.libraries_on_path():
        # A sourced ROS opens these by bare name, and our prefix is not on its path.
        for library in sorted(installed.glob(f"lib/lib{MESSAGES}__rosidl_typesupport_*.so")):
            ctypes.CDLL(str(library))


def refuse_mixed_ros() -> None:
    """Two builds of the ROS libraries in one process crash it, so stop before that."""
    sourced = environment.sourced_ros()
    if sourced is not None and environment.has_wheels():
        raise RosSetupError(
            f"ROS is sourced from {sourced}, but {environment.prefix()} holds the ROS wheels, and "
            "the two cannot be mixed. Use a shell without ROS, or a new virtual environment."
        )


def messages_prefix() -> Path | None:
    """The installation prefix of the `hingecopter_msgs` that Python would import."""
    importlib.invalidate_caches()
    spec = importlib.util.find_spec(MESSAGES)
    if spec is None or spec.origin is None:
        return None
    parents = Path(spec.origin).parents
    return next((path for path in parents if (path / "share" / MESSAGES).is_dir()), None)


def is_foreign(installed: Path) -> bool:
    """Whether the prefix `installed` is a workspace, which colcon keeps, and not ours."""
    return installed.resolve() != environment.prefix().resolve()


def changed_definitions(installed: Path) -> list[str]:
    """The names of the definitions that differ between the source and the prefix `installed`."""
    source, built = definitions(messages_dir()), definitions(installed / "share" / MESSAGES)
    return sorted(name for name in source | built if source.get(name) != built.get(name))


def definitions(package: Path) -> dict[str, list[list[str]]]:
    """File name -> words of each line. Comments and spacing never change the wire format."""
    found = {}
    for path in (*package.glob("msg/*.msg"), *package.glob("srv/*.srv")):
        lines = path.read_text(encoding="utf-8").splitlines()
        found[path.name] = [words for line in lines if (words := line.partition("#")[0].split())]
    return found
