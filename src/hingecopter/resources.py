"""Where the shipped files are, in a checkout and in an installed package."""

from functools import cache
from pathlib import Path

from hingecopter.errors import HingecopterError

_PACKAGE = Path(__file__).resolve().parent
# setup.py copies the folders here under the names that they have in the checkout.
_BUNDLE = _PACKAGE / "_bundle"
_ROOT = _BUNDLE if _BUNDLE.is_dir() else _PACKAGE.parent.parent


def config_dir() -> Path:
    """The shipped platforms, gains, scenarios, fleets and RViz settings."""
    return _ROOT / "config"


def messages_dir() -> Path:
    """The source of the `hingecopter_msgs` package, with its `msg` and `srv` folders."""
    return _ROOT / "ros2_ws" / "src" / "hingecopter_msgs"


@cache
def native_library() -> Path:
    """The onboard core compiled for this computer; a checkout compiles it when it has changed."""
    from hingecopter import _native_build

    if _ROOT == _BUNDLE:
        return _BUNDLE / _native_build.LIBRARY_NAME
    try:
        return _native_build.current_library(_ROOT)
    except OSError as error:
        raise HingecopterError(f"cannot compile the onboard core: {error}") from error
