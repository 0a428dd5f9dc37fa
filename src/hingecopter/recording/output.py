"""The folder that a flight leaves behind."""

import os
from pathlib import Path

from hingecopter.errors import InputError

BAG = "bag"
SUMMARY = "summary.json"
REPORT = "report.html"


def prepare_output(directory: Path, names: tuple[str, ...] = (BAG, SUMMARY)) -> Path:
    """Create `directory` and return it. Refuses one that already holds any of `names`."""
    for name in names:
        if os.path.lexists(directory / name):
            raise InputError(
                f"{directory} already holds {name}, which is never overwritten: "
                "choose another folder, or move that away"
            )
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{directory}: a file is in the way of this folder") from None
    except OSError as error:
        raise InputError(f"{directory}: cannot create the folder: {error.strerror}") from None
    if not os.access(directory, os.W_OK | os.X_OK):
        raise InputError(f"{directory}: cannot write into this folder")
    return directory
