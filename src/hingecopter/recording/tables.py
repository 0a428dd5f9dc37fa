"""Many messages of one topic as NumPy columns.

Messages whose strings and sequences are equally long have every field at the same offset, so a
column is one strided view of their bytes.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hingecopter.errors import InputError
from hingecopter.recording.cdr import SEQUENCE, STRING, Codec, Layout, text_of
from hingecopter.recording.stamps import NANOSECONDS

Column = NDArray[Any]

_BATCH = 2048  # messages
_MAX_EXPECTED = 2**20  # messages; a damaged index may claim any number
_STAMP = ("header.stamp.sec", "header.stamp.nanosec")
_DTYPES = {STRING: object, "?": bool, "f": np.float64, "d": np.float64}  # all others are int64


def _under(path: str, prefix: str) -> bool:
    return path == prefix or path.startswith(prefix + ".")


class Table:
    """One row a message, in recorded order.

    `table["a.b"]` is the field of that dotted path. Each fixed array on the way adds an axis, and a
    path to a message of numbers adds a last one for them: `table["pose.position"]` is (n, 3).
    Sequences have no column.
    """

    def __init__(self, columns: dict[str, Column], log_time: Column) -> None:
        self._columns = columns
        self.log_time: Column = log_time / NANOSECONDS  # s
        self.time = self.log_time  # s; the header's stamp, if there is one
        if all(path in columns for path in _STAMP):
            self.time = (columns.pop(_STAMP[0]) * NANOSECONDS + columns.pop(_STAMP[1])) / 1e9

    def __len__(self) -> int:
        return len(self.log_time)

    def __getitem__(self, path: str) -> Column:
        if path in self._columns:
            return self._columns[path]
        parts = [column for name, column in self._columns.items() if _under(name, path)]
        if not parts:
            raise KeyError(path)
        return np.stack(parts, axis=-1)

    @property
    def fields(self) -> list[str]:
        """The path of every column."""
        return list(self._columns)


class TableBuilder:
    """Gathers messages and keeps only the wanted fields of them."""

    def __init__(
        self, topic: str, codec: Codec, fields: Collection[str] | None, expected: int
    ) -> None:
        self.undecodable = 0
        self._codec = codec
        paths = {leaf.path for leaf in codec.leaves if leaf.code != SEQUENCE}
        for field in fields or ():
            if not any(_under(path, field) for path in paths):
                raise InputError(f"{topic} has no field {field}")
        if fields is not None:
            paths = {path for path in paths if any(_under(path, f) for f in (*fields, *_STAMP))}
        self._leaves: dict[str, list[int]] = defaultdict(list)  # indices into the codec's
        for index, leaf in enumerate(codec.leaves):
            if leaf.path in paths:
                self._leaves[leaf.path].append(index)
        self._messages: list[bytes] = []
        self._times: list[int] = []
        # Columns are made once, at their expected length: joining pieces would double the memory.
        self._rows = 0
        self._log_time: Column = np.empty(min(expected, _MAX_EXPECTED))
        self._columns: dict[str, Column] = {}
        for path, indices in self._leaves.items():
            dtype = _DTYPES.get(codec.leaves[indices[0]].code, np.int64)
            self._columns[path] = np.empty((len(self._log_time), len(indices)), dtype)

    def add(self, log_time: int, data: bytes) -> None:
        """Add a message."""
        self._times.append(log_time)
        self._messages.append(data)
        if len(self._messages) == _BATCH:
            self._decode_batch()

    def finish(self) -> Table:
        """The table of all that could be decoded."""
        self._decode_batch()
        rows, leaves = self._rows, self._codec.leaves
        columns = {
            path: self._columns[path][:rows].reshape(rows, *leaves[indices[0]].shape)
            for path, indices in self._leaves.items()
        }
        return Table(columns, self._log_time[:rows])

    def _decode_batch(self) -> None:
        messages, start = self._messages, self._rows
        end = start + len(messages)
        if end > len(self._log_time):
            self._log_time = np.resize(self._log_time, 2 * end)
            for path, column in self._columns.items():
                self._columns[path] = np.resize(column, (2 * end, column.shape[1]))
        self._log_time[start:end] = self._times
        columns = {path: column[start:end] for path, column in self._columns.items()}
        decoded = np.zeros(len(messages), bool)
        sizes = np.fromiter(map(len, messages), int, len(messages))
        for size in set(sizes.tolist()):
            rows = np.flatnonzero(sizes == size)
            joined = b"".join([messages[row] for row in rows.tolist()])
            raw = np.frombuffer(joined, np.uint8).reshape(len(rows), size)
            while len(rows):
                alike = np.arange(len(rows)) == 0
                try:
                    layout = self._codec.locate(raw[0].tobytes())
                except ValueError:
                    self.undecodable += 1
                else:
                    guards = [0, 1, *(at + byte for at in layout.lengths for byte in range(4))]
                    alike = (raw[:, guards] == raw[0, guards]).all(axis=1)
                    self._fill(columns, rows[alike], raw if alike.all() else raw[alike], layout)
                    decoded[rows[alike]] = True
                rows, raw = rows[~alike], raw[~alike]
        self._rows += int(decoded.sum())
        if self._rows < end:
            for column in (self._log_time, *self._columns.values()):
                column[start : self._rows] = column[start:end][decoded]
        self._messages, self._times = [], []

    def _fill(self, columns: dict[str, Column], rows: Column, raw: Column, layout: Layout) -> None:
        """Copy the fields of messages of one layout, each a row of `raw`, into `rows`."""
        for path, indices in self._leaves.items():
            code = self._codec.leaves[indices[0]].code
            for place, index in enumerate(indices):
                at = layout.offsets[index]
                dtype = layout.byte_order + {STRING: "I", "?": "B"}.get(code, code)
                numbers: Column = np.ndarray(len(raw), dtype, raw, at, raw.strides[:1])
                if code == STRING:
                    columns[path][rows, place] = _texts(raw[:, at + 4 : at + 4 + int(numbers[0])])
                else:
                    columns[path][rows, place] = numbers


def _texts(raw: Column) -> Sequence[str] | str:
    if (raw == raw[0]).all():
        return text_of(raw[0].tobytes())
    return [text_of(row.tobytes()) for row in raw]
