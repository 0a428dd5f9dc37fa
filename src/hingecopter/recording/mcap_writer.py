"""An MCAP file that is whole after every flush.

The usual writers leave a file without an end until it is closed, which most readers refuse, and
cannot go on after a failed write. This one writes a short ending behind each chunk and the next
chunk over it. Closing replaces that ending with the index.
"""

import os
import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import zstandard

from hingecopter import __version__
from hingecopter.recording import mcap_format as mcap
from hingecopter.recording.mcap_format import channel_map, record, sized, text_map

_DATA_END = record(mcap.DATA_END, bytes(4))  # a CRC of zero is "not computed"
_SHORT_ENDING = _DATA_END + record(mcap.FOOTER, bytes(20)) + mcap.MAGIC
_COMPRESSION = sized("zstd")


class Stored(NamedTuple):
    """What has reached the file."""

    counts: Counter[int]  # of messages, by channel
    chunks: int = 0
    first_time: int = 0  # ns
    last_time: int = 0


class McapWriter:
    """Writes messages whose log times never fall. Raises OSError when the disk does."""

    def __init__(self, path: Path) -> None:
        self.stored = Stored(Counter())
        self.waiting: list[tuple[int, int, bytes]] = []  # channel, log time in ns, data
        self._schemas: list[bytes] = []
        self._channels: list[bytes] = []
        self._undeclared = b""  # schemas and channels that are not in the file yet
        self._chunk_indexes = bytearray()
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._end = 0  # where the ending starts
        self._file = path.open("xb", buffering=0)
        start = mcap.MAGIC + record(
            mcap.HEADER, sized("ros2"), sized(f"{mcap.LIBRARY} {__version__}")
        )
        try:
            self._append(start + _SHORT_ENDING)
        except OSError:
            self._file.close()
            raise
        self._end = len(start)

    def add_schema(self, type_name: str, definition: str) -> int:
        """Declare a message type and return its number."""
        number = len(self._schemas) + 1
        fields = (sized(type_name), sized("ros2msg"), sized(definition))
        self._schemas.append(record(mcap.SCHEMA, struct.pack("<H", number), *fields))
        self._undeclared += self._schemas[-1]
        return number

    def add_channel(self, topic: str, schema: int, metadata: Mapping[str, str]) -> int:
        """Declare a topic and return its number."""
        number = len(self._channels) + 1
        fields = (sized(topic), sized("cdr"), text_map(metadata))
        self._channels.append(record(mcap.CHANNEL, struct.pack("<HH", number, schema), *fields))
        self._undeclared += self._channels[-1]
        return number

    def flush(self) -> None:
        """Write the waiting messages as a chunk. After an error the file is as it was before."""
        if not self.waiting:
            return
        first, last = self.waiting[0][1], self.waiting[-1][1]
        content, entries = self._pack()
        compressed = self._compressor.compress(content)
        chunk = record(
            mcap.CHUNK,
            mcap.CHUNK_START.pack(first, last, len(content), zlib.crc32(content)),
            _COMPRESSION,
            struct.pack("<Q", len(compressed)),
            compressed,
        )
        chunk_start = self._end + len(self._undeclared)
        indexes, index_starts = b"", {}
        for channel, pairs in entries.items():
            index_starts[channel] = chunk_start + len(chunk) + len(indexes)
            content_of_index = struct.pack(f"<HI{len(pairs)}Q", channel, 8 * len(pairs), *pairs)
            indexes += record(mcap.MESSAGE_INDEX, content_of_index)
        chunk_index = record(
            mcap.CHUNK_INDEX,
            struct.pack("<QQQQ", first, last, chunk_start, len(chunk)),
            channel_map(index_starts),
            struct.pack("<Q", len(indexes)),
            _COMPRESSION,
            struct.pack("<QQ", len(compressed), len(content)),
        )
        before = self.stored
        counts = before.counts + Counter({key: len(pairs) // 2 for key, pairs in entries.items()})
        stored = Stored(
            counts, before.chunks + 1, before.first_time if before.chunks else first, last
        )
        end = chunk_start + len(chunk) + len(indexes)
        self._append(self._undeclared + chunk + indexes + _SHORT_ENDING)
        # No call from here on, so Ctrl-C cannot leave the chunk half accounted for.
        self._chunk_indexes += chunk_index
        self.stored, self.waiting, self._undeclared, self._end = stored, [], b"", end

    def sync(self) -> None:
        """Wait until the disk holds what has been flushed."""
        os.fsync(self._file.fileno())

    def close(self, metadata: Mapping[str, Mapping[str, str]]) -> None:
        """Add named metadata records and the index. Messages that were not flushed are left out."""
        with self._file:
            data, metadata_indexes = self._undeclared, b""
            for name, mapping in metadata.items():
                entry = record(mcap.METADATA, sized(name), text_map(mapping))
                place = struct.pack("<QQ", self._end + len(data), len(entry))
                metadata_indexes += record(mcap.METADATA_INDEX, place, sized(name))
                data += entry
            data += _DATA_END
            data += self._summary(self._end + len(data), len(metadata), metadata_indexes)
            self._append(data)
            self._file.truncate(self._end + len(data))

    def _pack(self) -> tuple[bytearray, dict[int, list[int]]]:
        """The waiting messages' records, and for each channel their times and offsets in turn."""
        content = bytearray()
        entries: dict[int, list[int]] = defaultdict(list)
        start = mcap.MESSAGE_START.pack
        overhead = mcap.MESSAGE_START.size - mcap.PREFIX.size
        for channel, time, data in self.waiting:
            entries[channel] += (time, len(content))
            content += start(mcap.MESSAGE, overhead + len(data), channel, 0, time, time)
            content += data
        return content, entries

    def _summary(self, start: int, metadata_count: int, metadata_indexes: bytes) -> bytes:
        counts, chunks, first, last = self.stored
        totals = mcap.STATISTICS_START.pack(
            counts.total(), len(self._schemas), len(self._channels), 0, metadata_count, chunks,
            first, last,
        )  # fmt: skip
        groups = {
            mcap.SCHEMA: b"".join(self._schemas),
            mcap.CHANNEL: b"".join(self._channels),
            mcap.STATISTICS: record(mcap.STATISTICS, totals, channel_map(counts)),
            mcap.CHUNK_INDEX: bytes(self._chunk_indexes),
            mcap.METADATA_INDEX: metadata_indexes,
        }
        summary = offsets = b""
        for opcode, group in groups.items():
            if group:
                place = struct.pack("<BQQ", opcode, start + len(summary), len(group))
                offsets += record(mcap.SUMMARY_OFFSET, place)
                summary += group
        footer = mcap.FOOTER_RECORD.pack(mcap.FOOTER, 20, start, start + len(summary), 0)
        checked = summary + offsets + footer[:-4]
        return checked + struct.pack("<I", zlib.crc32(checked)) + mcap.MAGIC

    def _append(self, data: bytes) -> None:
        """Write over the ending. If that fails, put the ending back: its space is still ours."""
        descriptor, written = self._file.fileno(), 0
        try:
            while written < len(data):
                written += os.pwrite(descriptor, data[written:], self._end + written)
        except OSError:
            with suppress(OSError):
                os.ftruncate(descriptor, self._end + len(_SHORT_ENDING))
                os.pwrite(descriptor, _SHORT_ENDING, self._end)
            raise
