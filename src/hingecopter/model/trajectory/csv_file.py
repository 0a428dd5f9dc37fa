"""Trajectories from CSV: Crazyswarm's polynomials, or a spreadsheet's table of poses."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any, Literal

from pydantic import ValidationError

from hingecopter.errors import InputError
from hingecopter.model.document import Document
from hingecopter.model.rotations import ZERO, normalized, to_rpy, wrap
from hingecopter.model.schema import KeyPath, Section
from hingecopter.model.table import Row, Table, find_table, is_number
from hingecopter.model.text_file import read_text, shown
from hingecopter.model.trajectory.columns import (
    ANGLES,
    POSITION,
    QUATERNION,
    pose_columns,
    quantity,
)
from hingecopter.model.trajectory.polynomial import AXES, MAX_PIECES, TERMS
from hingecopter.model.trajectory.spec import MAX_POSES, TimeScale, TrajectorySpec
from hingecopter.model.trajectory.units import Position
from hingecopter.model.validation import check, first_mistake

# Crazyswarm plays a polynomial from wherever the vehicle hovers, so its files start at z = 0.
HOVER_HEIGHT = 1.0  # m
DENSE_STEP = 0.5  # s; rows that are closer are samples of a motion, not stops

_POLYNOMIAL_HEADER = ["duration", *(f"{axis}^{power}" for axis in AXES for power in range(TERMS))]


class FileOptions(Section):
    """A `trajectory` section that names a file."""

    version: Literal[1] = 1
    file: str = ""
    offset: Position | None = None  # m; None lifts a polynomial that starts at z = 0
    time_scale: TimeScale = 1.0
    smooth: bool | None = None  # for a table: a spline, or a stop at each row; None goes by spacing


def read_trajectory_file(path: Path, options: FileOptions | None = None) -> TrajectorySpec:
    """The trajectory in a CSV file of either kind."""
    options = options or FileOptions()
    text = read_text(path)
    table = find_table(text, str(path), _is_header, MAX_POSES)
    if table is None:
        raise InputError(
            f"{path}: has no header row. A table of waypoints needs the columns t, x, y, z; "
            "a Crazyswarm polynomial has duration, x^0, ..., yaw^7. "
            f"The file starts with {shown(text.strip().partition(chr(10))[0])}"
        )
    if _is_polynomial(table.header.cells):
        spec = _polynomial(table)
        offset = (0.0, 0.0, HOVER_HEIGHT) if abs(spec.polynomial[0].z[0]) < 0.01 else ZERO
    else:
        spec, offset = _poses(table, options.smooth), ZERO
    placement = {"offset": options.offset or offset, "time_scale": options.time_scale}
    return spec.model_copy(update=placement)


def _is_header(cells: list[str]) -> bool:
    # Three of the four will do, so that a message can name the one that is missing.
    named = {quantity(cell) for cell in cells} & {"t", *POSITION}
    return len(named) >= 3 or _is_polynomial(cells)


def _is_polynomial(cells: list[str]) -> bool:
    if len(cells) == len(_POLYNOMIAL_HEADER) and all(map(is_number, cells)):
        return True  # saved without its header
    return {"x0", "x1", "y0", "y1"} <= set(map(_term, cells))


def _term(cell: str) -> str:
    """A polynomial's column without case, ^ or unit: X^0 is x0."""
    return re.sub(r"[(\[].*|[\W_]", "", cell.lower())


def _polynomial(table: Table) -> TrajectorySpec:
    if is_number(table.header.cells[0]):
        table = replace(table, header=Row(0, _POLYNOMIAL_HEADER), rows=[table.header, *table.rows])
    if table.rows and not re.search(r"\d", "".join(table.rows[0].cells)):  # a row of units
        table = replace(table, rows=table.rows[1:])
    if len(table.rows) > MAX_PIECES:
        raise InputError(f"{table.source}: has more than the limit of {MAX_PIECES} pieces")
    where = f"{table.source}: line {table.header.line}"
    found = [_term(cell) for cell in table.header.cells]
    columns = {}
    for name in _POLYNOMIAL_HEADER:
        if found.count(_term(name)) != 1:
            raise InputError(f"{where}: a Crazyswarm polynomial needs one column {name}")
        columns[name] = found.index(_term(name))
    for column, term in enumerate(found):
        if re.fullmatch(r"(x|y|z|yaw)\d+", term) and column not in columns.values():
            raise InputError(f"{where}: has the column {term}, but the highest power is 7")
    pieces = [
        {"duration": row[0]}
        | {axis: row[1 + TERMS * index :][:TERMS] for index, axis in enumerate(AXES)}
        for row in table.numbers(list(columns.values()))
    ]
    return _checked({"polynomial": pieces}, table, lambda key: columns.get("^".join(map(str, key))))


def _poses(table: Table, smooth: bool | None) -> TrajectorySpec:
    table, columns = pose_columns(table)
    poses = []
    numbers = table.numbers([column.at for column in columns.values()])
    for row, cells in zip(table.rows, numbers, strict=True):
        values = {}
        for (name, column), cell in zip(columns.items(), cells, strict=True):
            values[name] = cell * column.factor
            if name in ANGLES and column.factor != 1 and math.isfinite(cell):
                values[name] = wrap(values[name])  # marked as degrees: 350 means -10
        rpy = tuple(values.get(name, 0.0) for name in ANGLES)
        if "qw" in values:
            x, y, z, w = (values[name] for name in QUATERNION)
            if abs(math.hypot(x, y, z, w) - 1) > 0.05:
                raise table.error(row, columns["qw"].at, "and the quaternion's length is not 1")
            rpy = to_rpy(normalized((x, y, z, w)))
        poses.append({"t": values["t"], "position": [values[n] for n in POSITION], "rpy": rpy})
    if smooth is None:
        steps = [later[0] - earlier[0] for earlier, later in pairwise(numbers)]
        smooth = bool(steps) and median(steps) * columns["t"].factor < DENSE_STEP - 1e-9
    names: dict[KeyPath, str] = {("t",): "t"}
    for key, group in (("position", POSITION), ("rpy", ANGLES)):
        names |= {(key, index): name for index, name in enumerate(group)}
    indices = {key: columns[name].at for key, name in names.items() if name in columns}
    return _checked({"samples" if smooth else "waypoints": poses}, table, indices.get)


def _checked(
    data: dict[str, Any], table: Table, column_of: Callable[[KeyPath], int | None]
) -> TrajectorySpec:
    """The spec, or an error in the table's own terms: its line, header and cell."""
    try:
        return TrajectorySpec.model_validate(data)
    except ValidationError as failure:
        path, cause = first_mistake(failure)
    column = column_of(path[2:])
    if column is None:
        return check(TrajectorySpec, Document(data, table.source))
    raise table.error(table.rows[int(path[1])], column, cause)
