"""The little of Bitcraze's CRTP that the link and the simulated Crazyflies share."""

_LINK_BITS = 0x0C  # of a header; they belong to the radio, and cflib sets both


def header(port: int, channel: int) -> int:
    """The first byte of a packet."""
    return port << 4 | _LINK_BITS | channel


def plain_header(first_byte: int) -> int:
    """A received header as `header` would give it."""
    return first_byte | _LINK_BITS


VERSION_HEADER = header(13, 1)
APP_HEADER = header(13, 2)
NULL_HEADER = header(15, 3)

GET_FIRMWARE_VERSION = b"\x01"
