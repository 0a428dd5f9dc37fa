"""Sets of dead propellers, and their names.

m3p01 is propellers 0 and 1 of module 3, and m3p0+m1p2 joins two modules. Unlike 3:01, neither
YAML nor a spreadsheet takes such a name for a time.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations, groupby, product

from hingecopter.control.feasibility import level_trim
from hingecopter.model.health import health_without, keeps_hinge
from hingecopter.model.platform import MODULES, PROPELLERS, Platform

FailureSet = tuple[tuple[int, int], ...]  # (module, propeller) pairs

EVERY_PROPELLER: FailureSet = tuple(product(range(MODULES), range(PROPELLERS)))
THRUST_LIMIT = 0.9  # of any propeller's thrust; the rest is needed to steer
MOST_DEAD = 4  # in the sets that are surveyed
FAMILIES = ("single", "one_module", "keeps_hinge", "loses_hinge", "hoverable")
NOTATION = "like m3p0, m3p01 or m3p0+m1p2 (module 0 to 3, then its propellers 0 to 3)"


def name_of(dead: Iterable[tuple[int, int]]) -> str:
    """The name of a set, with its propellers in the order given."""
    parts = (
        f"m{module}p{''.join(str(propeller) for _, propeller in pairs)}"
        for module, pairs in groupby(dead, key=lambda pair: pair[0])
    )
    return "+".join(parts) or "none"


def parse_set(name: str) -> FailureSet:
    """The set of a name, in the order written. A ValueError says what is wrong with it."""
    words = re.split(r"[\s+,]+", name.strip().lower())
    if words == ["none"]:
        return ()
    dead: list[tuple[int, int]] = []
    for word in words:
        match = re.fullmatch(r"m([0-3])p([0-3]+)", word)
        if not match:
            raise ValueError(f"must be a failure set {NOTATION}")
        dead += [(int(match[1]), int(digit)) for digit in match[2]]
    if len(set(dead)) < len(dead):
        raise ValueError("must not name a propeller twice")
    return tuple(dead)


def keeps_hinges(dead: FailureSet) -> bool:
    """Whether all four hinges stay under control."""
    return all(map(keeps_hinge, health_without(dead)))


def hover_shares(platform: Platform, count: int) -> Iterator[tuple[FailureSet, float]]:
    """Every set of `count` dead propellers, with the share of thrust that level hover needs."""
    for dead in combinations(EVERY_PROPELLER, count):
        yield dead, level_trim(platform, health_without(dead)).share


def sets_named(name: str, platform: Platform) -> list[FailureSet]:
    """The sets of one of the FAMILIES, or the one set of any other name."""
    if name not in FAMILIES:
        return [parse_set(name)]
    if name == "hoverable":
        return [
            dead
            for count in range(1, MOST_DEAD + 1)
            for dead, share in hover_shares(platform, count)
            if share <= THRUST_LIMIT
        ]
    on_one_module = [
        tuple((module, propeller) for propeller in propellers)
        for count in range(1, 2 if name == "single" else PROPELLERS + 1)
        for module in range(MODULES)
        for propellers in combinations(range(PROPELLERS), count)
    ]
    if name in ("keeps_hinge", "loses_hinge"):
        return [dead for dead in on_one_module if keeps_hinges(dead) == (name == "keeps_hinge")]
    return on_one_module
