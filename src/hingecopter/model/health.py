"""Which propellers still work. Effectiveness is the share of its thrust that a propeller gives."""

from collections.abc import Iterable

from hingecopter.model.geometry import FRONT, REAR
from hingecopter.model.platform import MODULES, PROPELLERS

ModuleHealth = tuple[float, ...]  # effectiveness of propellers 0..3: 1 whole, 0 dead
Health = tuple[ModuleHealth, ...]  # of modules 0..3

WHOLE: ModuleHealth = (1.0,) * PROPELLERS
HEALTHY: Health = (WHOLE,) * MODULES


def health_without(dead: Iterable[tuple[int, int]]) -> Health:
    """The health of a vehicle whose (module, propeller) pairs are dead."""
    gone = set(dead)
    return tuple(
        tuple(float((module, propeller) not in gone) for propeller in range(PROPELLERS))
        for module in range(MODULES)
    )


def replaced(health: Health, module: int, effectiveness: ModuleHealth) -> Health:
    """The health with one module's entry replaced."""
    return (*health[:module], tuple(effectiveness), *health[module + 1 :])


def failed_propellers(effectiveness: ModuleHealth) -> tuple[int, ...]:
    """The propellers that are dead or weakened."""
    return tuple(index for index, share in enumerate(effectiveness) if share < 1)


def weaker_side(effectiveness: ModuleHealth) -> float:
    """What the weaker side of a hinge can give, in whole propellers."""
    return min(effectiveness[a] + effectiveness[b] for a, b in (FRONT, REAR))


def keeps_hinge(effectiveness: ModuleHealth) -> bool:
    """Whether the hinge is under control: each side has a live propeller."""
    return weaker_side(effectiveness) > 0
