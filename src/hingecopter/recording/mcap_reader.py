"""Reads an MCAP file from its start, so that it needs neither an index nor an end."""

import io
import struct
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import zstandard

from hingecopter.recording import mcap_format as mcap
from hingecopter.recording.storage import MAX_RECORD, Channel, Problems, RawMessage

_MESSAGE_FIELDS = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_WANTED = (mcap.HEADER, mcap.SCHEMA, mcap.CHANNEL, mcap.MESSAGE, mcap.CHUNK, mcap.METADATA)
# lz4 raises RuntimeError.
_DAMAGE = (ValueError, struct.error, zstandard.ZstdError, RuntimeError)


class McapFile:
    """See `StorageFile`."""

    def __init__(self, path: Path, label: str, problems: Problems) -> None:
        self._path, self._label, self._problems = path, label, problems
        self._schemas: dict[int, tuple[str, str]] = {}  # type and definition
        self._channels: dict[int, tuple[str, int]] = {}  # topic and schema
        self._ours = False

    def channels(self) -> list[Channel]:
        counts = None
        with suppress(*_DAMAGE):
            counts = self._counts_in_summary()
        if counts is None:
            counts = Counter(channel for channel, _, _ in self._scan())
        return [
            Channel(name, *self._schemas.get(schema, ("", "")), counts[number])
            for number, (name, schema) in self._channels.items()
        ]

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        wanted = {number: name for number, (name, _) in self._channels.items() if name in names}
        for channel, time, data in self._scan():
            if channel in wanted:
                yield wanted[channel], time, data

    def _counts_in_summary(self) -> Counter[int] | None:
        """Messages by channel, if the file has a summary that says so."""
        with self._path.open("rb") as file:
            size = file.seek(0, io.SEEK_END)
            footer_start = size - mcap.FOOTER_RECORD.size - len(mcap.MAGIC)
            file.seek(max(footer_start, 0))
            ending = file.read()
            opcode, _, start, _, crc = mcap.FOOTER_RECORD.unpack_from(ending)
            whole = ending.endswith(mcap.MAGIC) and opcode == mcap.FOOTER
            if not (whole and start and 0 < footer_start - start < MAX_RECORD):
                return None
            file.seek(start)
            summary = file.read(footer_start - start)
        if crc and crc != zlib.crc32(ending[: mcap.FOOTER_RECORD.size - 4], zlib.crc32(summary)):
            return None
        counts, at = None, 0
        while at < len(summary):
            opcode, length = mcap.PREFIX.unpack_from(summary, at)
            at += mcap.PREFIX.size + length
            content = summary[at - length : at]
            self._note(opcode, content)
            if opcode == mcap.STATISTICS:
                entries, _ = mcap.sized_at(content, mcap.STATISTICS_START.size)
                counts = Counter(dict(struct.iter_unpack("<HQ", entries)))
        complete = counts and self._schemas and counts.keys() <= self._channels.keys()
        return counts if complete else None

    def _scan(self) -> Iterator[tuple[int, int, bytes]]:
        """Channel, log time and data of every message."""
        with self._path.open("rb") as file:
            for opcode, content, whole in self._records(file):
                try:
                    if opcode == mcap.CHUNK:
                        yield from self._chunk_messages(_decompressed(content, whole))
                    elif opcode == mcap.MESSAGE:
                        channel, _, time, _ = _MESSAGE_FIELDS.unpack_from(content)
                        yield channel, time, content[_MESSAGE_FIELDS.size :]
                    else:
                        self._note(opcode, content)
                except _DAMAGE as error:
                    if whole:
                        self._problems.warn(f"{self._label} has a damaged part, left out: {error}")

    def _records(self, file: BinaryIO) -> Iterator[tuple[int, bytes, bool]]:
        """Opcode and content of the records that matter, and whether the content is whole."""
        size = file.seek(0, io.SEEK_END)
        at = len(mcap.MAGIC)
        while at + mcap.PREFIX.size <= size:
            file.seek(at)
            opcode, length = mcap.PREFIX.unpack(file.read(mcap.PREFIX.size))
            at += mcap.PREFIX.size + length
            if opcode == mcap.FOOTER and length == 20 and at <= size:
                if self._ours and not any(file.read(8)):
                    self._cut_short("was never closed: its recorder was killed or the disk full")
                return
            if opcode == 0:  # a lost write leaves zeros
                break
            if opcode in _WANTED and (at <= size or opcode == mcap.CHUNK):
                if length <= MAX_RECORD:
                    yield opcode, file.read(length), at <= size
                elif at <= size:
                    self._problems.warn(f"{self._label}: a record over 256 MiB is left out")
        self._cut_short("is cut short")

    def _cut_short(self, how: str) -> None:
        self._problems.warn(f"{self._label} {how}. What it holds was read.", cut_short=True)

    def _chunk_messages(self, content: bytes) -> Iterator[tuple[int, int, bytes]]:
        at, size = 0, len(content)
        prefix, fields = mcap.PREFIX.unpack_from, _MESSAGE_FIELDS.unpack_from
        while at < size:
            opcode, length = prefix(content, at)
            start = at + 9
            at = start + length
            if at > size:
                raise ValueError("a record is longer than its chunk")
            if opcode == mcap.MESSAGE:
                channel, _, time, _ = fields(content, start)
                yield channel, time, content[start + 22 : at]
            else:
                self._note(opcode, content[start:at])

    def _note(self, opcode: int, content: bytes) -> None:
        """Take in a record that describes others."""
        if opcode == mcap.HEADER:
            self._ours = mcap.texts_at(content, 0, 2)[1].startswith(mcap.LIBRARY)
        elif opcode == mcap.SCHEMA:
            type_name, _, definition = mcap.texts_at(content, 2, 3)
            self._schemas[struct.unpack_from("<H", content)[0]] = (type_name, definition)
        elif opcode == mcap.CHANNEL:
            number, schema = struct.unpack_from("<HH", content)
            self._channels[number] = (mcap.texts_at(content, 4, 1)[0], schema)
        elif opcode == mcap.METADATA and content.startswith(mcap.sized(mcap.LIBRARY)):
            entries, _ = mcap.sized_at(content, len(mcap.sized(mcap.LIBRARY)))
            lost = mcap.texts_at(entries, 0, 2)[1]
            self._problems.warn(f"{self._label} lacks {lost} messages that the disk did not take")


def _decompressed(chunk: bytes, whole: bool) -> bytes:
    """A chunk's records; as many as can be had, if it is not whole."""
    _, _, size, crc = mcap.CHUNK_START.unpack_from(chunk)
    compression, at = mcap.sized_at(chunk, mcap.CHUNK_START.size)
    content = chunk[at + 8 : at + 8 + struct.unpack_from("<Q", chunk, at)[0]]
    if size > MAX_RECORD:
        raise ValueError("a chunk is over 256 MiB")
    if compression == b"zstd":
        content = zstandard.ZstdDecompressor().stream_reader(content).read(size)
    elif compression == b"lz4":
        import lz4.frame

        content = lz4.frame.LZ4FrameDecompressor().decompress(content, max_length=size)
    elif compression:
        raise ValueError(f"compression {compression[:20]!r} is not known")
    if whole and (len(content) != size or (crc and crc != zlib.crc32(content))):
        raise ValueError("a chunk fails its checksum")
    return content
