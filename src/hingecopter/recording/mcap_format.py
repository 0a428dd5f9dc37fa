"""The records of an MCAP file (https://mcap.dev/spec) that rosbag2 uses."""

import struct
from collections.abc import Mapping

MAGIC = b"\x89MCAP0\r\n"
LIBRARY = "hingecopter"  # starts the header's library field, and names our metadata record

HEADER = 0x01
FOOTER = 0x02
SCHEMA = 0x03
CHANNEL = 0x04
MESSAGE = 0x05
CHUNK = 0x06
MESSAGE_INDEX = 0x07
CHUNK_INDEX = 0x08
STATISTICS = 0x0B
METADATA = 0x0C
METADATA_INDEX = 0x0D
SUMMARY_OFFSET = 0x0E
DATA_END = 0x0F

PREFIX = struct.Struct("<BQ")  # opcode, length
MESSAGE_START = struct.Struct("<BQHIQQ")  # the prefix, channel, sequence, log and publish time
CHUNK_START = struct.Struct("<QQQI")  # first and last time, uncompressed size, CRC
FOOTER_RECORD = struct.Struct("<BQQQI")  # the prefix, summary start, offsets start, CRC
# Messages, schemas, channels, attachments, metadata records, chunks, first and last time.
STATISTICS_START = struct.Struct("<QHIIIIQQ")


def record(opcode: int, *parts: bytes) -> bytes:
    """A record with the parts as its content."""
    return b"".join((PREFIX.pack(opcode, sum(map(len, parts))), *parts))


def sized(content: bytes | str) -> bytes:
    """A string, byte array or map, after its length."""
    data = content.encode() if isinstance(content, str) else content
    return struct.pack("<I", len(data)) + data


def text_map(mapping: Mapping[str, str]) -> bytes:
    """A map from strings to strings."""
    return sized(b"".join(sized(key) + sized(value) for key, value in mapping.items()))


def channel_map(mapping: Mapping[int, int]) -> bytes:
    """A map from channels to counts or offsets."""
    return sized(b"".join(struct.pack("<HQ", *entry) for entry in sorted(mapping.items())))


def sized_at(content: bytes, at: int) -> tuple[bytes, int]:
    """The inverse of `sized`, and the offset after it."""
    end = at + 4 + struct.unpack_from("<I", content, at)[0]
    if end > len(content):
        raise ValueError("a field is longer than its record")
    return content[at + 4 : end], end


def texts_at(content: bytes, at: int, count: int) -> list[str]:
    """Strings that follow one another."""
    texts = []
    for _ in range(count):
        data, at = sized_at(content, at)
        texts.append(data.decode(errors="replace"))
    return texts
