"""What the headers of a table of poses mean: "Roll (deg)", "x_mm", "time [s]"."""

import logging
import math
import re
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from hingecopter.errors import InputError
from hingecopter.model.table import Row, Table
from hingecopter.model.text_file import shown
from hingecopter.model.validation import closest

POSITION = ("x", "y", "z")
ANGLES = ("roll", "pitch", "yaw")
QUATERNION = ("qx", "qy", "qz", "qw")


def _spellings(factors: dict[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split()}


_TIME = _spellings({"s sec secs second seconds": 1.0, "ms msec milliseconds": 1e-3})
_LENGTH = _spellings({"m meter meters metre metres": 1.0, "cm": 1e-2, "mm": 1e-3})
_ANGLE = _spellings({"rad radian radians": 1.0, "deg degree degrees": math.pi / 180})
_UNITS: dict[str, dict[str, float]] = {
    "t": _TIME,
    **dict.fromkeys(POSITION, _LENGTH),
    **dict.fromkeys(ANGLES, _ANGLE),
    **{name: {} for name in QUATERNION},
}
_SYNONYMS = {"time": "t", "timestamp": "t", "phi": "roll", "theta": "pitch", "psi": "yaw"} | {
    f"p{axis}": axis for axis in POSITION
}
_FILLERS = ("pos", "position", "angle", "in")
_DERIVATIVES = ("rate", "dot", "ddot", "vel", "velocity", "speed", "acc", "accel", "acceleration")

logger = logging.getLogger(__name__)


class Column(NamedTuple):
    """Where a quantity is in a table."""

    at: int
    factor: float  # to SI units and radians


def quantity(header: str) -> str | None:
    """What a header names, whatever its unit: t, x, roll, qw and so on."""
    name, unit = _split(header)
    return name if name in _UNITS and not set(unit) & set(_DERIVATIVES) else None


def pose_columns(table: Table) -> tuple[Table, dict[str, Column]]:
    """The table without a row of units, and the columns of its quantities, time first."""
    table = _with_units_in_header(table)
    where = f"{table.source}: line {table.header.line}"
    columns: dict[str, Column] = {}
    unused = []
    for index, header in enumerate(table.header.cells):
        name, unit = quantity(header), " ".join(_split(header)[1])
        if name is None:
            unused += [header] if header else []
        elif name in columns:
            first = table.header.cells[columns[name].at]
            raise InputError(f"{where}: {shown(first)} and {shown(header)} both give {name}")
        elif unit and unit not in _UNITS[name]:
            known = ", ".join(word for word in _UNITS[name] if len(word) <= 3) or "none"
            raise InputError(f"{where}: {shown(header)} has an unknown unit; known: {known}")
        else:
            columns[name] = Column(index, _UNITS[name][unit] if unit else 1.0)
    _check_complete(where, columns, unused)
    _check_marked_alike(table, columns)
    if unused:
        logger.warning("%s: columns that are not used: %s", where, shown(unused))
    return table, {name: columns[name] for name in _UNITS if name in columns}


def _split(header: str) -> tuple[str, list[str]]:
    """The name in a header, and the words after it."""
    words = re.findall(r"[^\W_]+", re.sub("[°º]", " deg ", header[:100].lower()))
    name, *unit = words or [""]
    if name in _FILLERS and unit:
        name, *unit = unit
    # "in" is a filler in "time in s", and the unit in "x [in]".
    return _SYNONYMS.get(name, name), [
        word for word in unit if word not in _FILLERS or word == unit[-1] == "in"
    ]


def _with_units_in_header(table: Table) -> Table:
    """Some tables give their units in a row of their own."""
    if not table.rows:
        return table
    words = [_split(cell)[0] for cell in table.rows[0].cells]
    if not set(words) <= {"", *_TIME, *_LENGTH, *_ANGLE}:
        return table
    cells = [
        f"{name} {word}" if word and word not in _split(name)[1] else name
        for name, word in zip_longest(table.header.cells, words, fillvalue="")
    ]
    return replace(table, header=Row(table.header.line, cells), rows=table.rows[1:])


def _check_complete(where: str, columns: dict[str, Column], unused: list[str]) -> None:
    # A misspelt angle must not pass for a column of notes, and the frame fly level.
    absent = [name for name in ("time", *ANGLES) if _SYNONYMS.get(name, name) not in columns]
    for header in unused:
        name = _split(header)[0]
        if name not in _UNITS and (meant := closest(name, absent)):
            raise InputError(
                f"{where}: {shown(header)} is an unknown column; did you mean {meant}?"
            )
    has_quaternion = not columns.keys().isdisjoint(QUATERNION)
    for name in ("t", *POSITION, *(QUATERNION if has_quaternion else ())):
        if name not in columns:
            raise InputError(f"{where}: the column {name} is missing")
    if has_quaternion and not columns.keys().isdisjoint(ANGLES):
        raise InputError(f"{where}: has both a quaternion and roll, pitch or yaw; keep one")


def _check_marked_alike(table: Table, columns: dict[str, Column]) -> None:
    """Beside roll_deg, a bare pitch may be in either unit."""
    for group in (POSITION, ANGLES):
        present = [columns[name] for name in group if name in columns]
        headers = [table.header.cells[column.at] for column in present]
        bare = [header for header in headers if not _split(header)[1]]
        if bare and any(column.factor != 1 for column in present):
            raise InputError(
                f"{table.source}: line {table.header.line}: {shown(bare[0])} has no unit, "
                f"unlike others of {shown(headers)}; give it one"
            )
