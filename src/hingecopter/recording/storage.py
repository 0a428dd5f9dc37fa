"""What the readers of MCAP and sqlite3 files have in common."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

RawMessage = tuple[str, int, bytes]  # topic, log time in ns, serialised message

MAX_RECORD = 256 * 2**20  # bytes of one chunk or message, once decompressed


class Channel(NamedTuple):
    """One topic of one file."""

    name: str
    type: str
    definition: str  # empty if the file has none
    messages: int


@dataclass
class Problems:
    """What is wrong with a bag that could be read all the same."""

    warnings: list[str] = field(default_factory=list)
    cut_short: bool = False

    def warn(self, text: str, cut_short: bool = False) -> None:
        """Note a problem, once however often the bag is read."""
        self.cut_short |= cut_short
        if text not in self.warnings:
            self.warnings.append(text)


class StorageFile(Protocol):
    """One file of a bag. Damage is noted in its `Problems`, and what can be read is read."""

    def channels(self) -> list[Channel]:
        """Its topics."""

    def messages(self, names: Collection[str]) -> Iterator[RawMessage]:
        """The messages of some topics, in the order in which they were stored."""
