"""Runs the external programs of the ROS set-up."""

import shlex
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from hingecopter.rosenv.status import RosSetupError

_LINES_SHOWN = 30


def run_step(
    purpose: str,
    command: Sequence[str | Path],
    variables: Mapping[str, str] | None = None,
    folder: Path | None = None,
) -> None:
    """Run `command` quietly. If it fails, the error says "cannot `purpose`" and how it ended."""
    words = [str(word) for word in command]
    try:
        result = subprocess.run(
            words,
            env=variables,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            check=False,
        )
    except FileNotFoundError:
        raise RosSetupError(f"cannot {purpose}: {words[0]} is not installed") from None
    if result.returncode != 0:
        tail = "\n".join(result.stdout.splitlines()[-_LINES_SHOWN:])
        raise RosSetupError(f"cannot {purpose}: `{shlex.join(words)}` ended with\n{tail}")
