"""Tables of numbers as spreadsheets save them: any separator, decimal commas, titles, gaps."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from hingecopter.errors import InputError
from hingecopter.model.text_file import shown

MAX_TITLE_ROWS = 50
MAX_COLUMNS = 200
MAX_LINES = 200_000  # blank ones included

_END = "\x01"  # a last row of our own, which an open quote swallows
_SEPARATORS = ",;\t| "
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Row(NamedTuple):
    """One row's cells, stripped, without the empty ones at its end."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """The text in a column."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """A header and the rows below it that hold something."""

    source: str
    separator: str
    header: Row
    rows: list[Row]

    def numbers(self, columns: Sequence[int]) -> list[list[float]]:
        """The values of some columns, row by row."""
        if not self.rows:
            raise InputError(f"{self.source}: has no rows below the header")
        marked: dict[str, list[tuple[Row, int]]] = {".": [], ",": []}
        for row in self.rows:
            # Between spaces an empty cell leaves no trace, and the later ones would shift.
            extra = len(row.cells) - len(self.header.cells)
            if extra > 0 or (extra and self.separator == " "):
                hint = "; decimal commas need semicolons between cells"
                raise InputError(
                    f"{self.source}: line {row.line}: has {len(row.cells)} cells, but the header "
                    f"has {len(self.header.cells)}{hint if self.separator == ',' else ''}"
                )
            for column in columns:
                text = row.cell(column)
                if not is_number(text):
                    raise self.error(row, column, "must be a number")
                if "." in text or "," in text:
                    marked["." if "." in text else ","].append((row, column))
        self._check_decimal_marks(marked)
        return [[float(row.cells[at].replace(",", ".")) for at in columns] for row in self.rows]

    def error(self, row: Row, column: int, cause: str) -> InputError:
        """An error about one cell."""
        name, text = self.header.cells[column][:50], row.cell(column)
        value = text if is_number(text[:50]) and len(text) < 50 else shown(text or None)
        return InputError(f"{self.source}: line {row.line}: {name} is {value}, {cause}")

    def _check_decimal_marks(self, marked: dict[str, list[tuple[Row, int]]]) -> None:
        """Refuse to guess whether 1,200 is 1.2 or 1200."""
        if marked["."] and marked[","]:
            rarer = min(marked.values(), key=len)
            raise self.error(*rarer[0], "but the table mixes points and commas; use one of them")
        suspects = marked["." if self.separator == ";" else ","]
        if suspects and all(_THOUSANDS.fullmatch(row.cells[at]) for row, at in suspects):
            raise self.error(*suspects[0], "which may mark thousands; save without that separator")


def is_number(text: str) -> bool:
    """Whether a cell is a number, with a decimal point or comma."""
    return _NUMBER.fullmatch(text) is not None


def find_table(
    text: str, source: str, is_header: Callable[[list[str]], bool], max_rows: int
) -> Table | None:
    """The table below the first row that `is_header` accepts; None if there is no such row."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source}: has more than the limit of {max_rows} rows")
    for separator in _SEPARATORS:
        rows = _rows(text, source, separator)
        header = next((row for row in islice(rows, MAX_TITLE_ROWS) if is_header(row.cells)), None)
        if header is not None:
            if separator == " " and header.cells[0] == "#":  # as numpy.savetxt writes it
                header = Row(header.line, header.cells[1:])
            # Files that were joined repeat their header.
            repeated = None if is_number(header.cells[0]) else header.cells
            wanted = (row for row in rows if row.cells != repeated and not _is_comment(row))
            body = list(islice(wanted, max_rows + 1))
            if len(body) > max_rows:
                raise InputError(f"{source}: has more than the limit of {max_rows} rows")
            return Table(source, separator, header, body)
    return None


def _is_comment(row: Row) -> bool:
    # Not a spreadsheet's #REF!, #N/A or ####, which stand where a number was lost.
    return row.cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0#]+[!?]?", row.cells[0])


def _rows(text: str, source: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > MAX_COLUMNS and separator != " ":
                raise csv.Error(f"more than the limit of {MAX_COLUMNS} columns")
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                line = reader.line_num - raw[-1].count("\n")
                raise InputError(f"{source}: line {line}: a quote is not closed")
            if cells:
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"{source}: line {reader.line_num}: is not a table: {error}") from None
