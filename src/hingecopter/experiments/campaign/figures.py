"""A campaign's results summed up for each controller."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from hingecopter.experiments.campaign.plan import Flight
from hingecopter.experiments.measure import Measures
from hingecopter.experiments.workers import Mishap

OUTCOMES = ("completed", "landed", "lost", "error")

Flown = tuple[Flight, Measures | Mishap]


class Figures(NamedTuple):
    """Of one controller. Errors are over its completed flights, the rest over all that flew."""

    controller: str
    hinge_lost: bool  # flights that lose a hinge are counted apart: most cannot hover
    flights: int
    completed: int
    landed: int
    lost: int
    errors: int
    median_position_rms_m: float | None
    median_attitude_rms_rad: float | None
    worst_position_peak_m: float | None
    worst_attitude_peak_rad: float | None
    fastest_touchdown_m_s: float | None
    named_exactly: int
    false_alarms: int
    never_named: int
    median_naming_time_s: float | None
    slowest_naming_time_s: float | None
    never_reacted: int
    median_reaction_time_s: float | None
    slowest_reaction_time_s: float | None


def outcome_of(result: Measures | Mishap) -> str:
    """One of OUTCOMES."""
    return "error" if isinstance(result, Mishap) else result.outcome


def _over(
    statistic: Callable[[list[float]], float], values: Iterable[float | None]
) -> float | None:
    known = [value for value in values if value is not None]
    return statistic(known) if known else None


def _figures(controller: str, hinge_lost: bool, results: list[Measures | Mishap]) -> Figures:
    counts, median = Counter(map(outcome_of, results)), statistics.median
    flew = [result for result in results if isinstance(result, Measures)]
    completed = [each for each in flew if each.outcome == "completed"]
    naming = [each.naming_time_s for each in flew if each.failed != "none"]
    reaction = [each.reaction_time_s for each in flew if each.failed != "none"]
    return Figures(
        controller,
        hinge_lost,
        len(results),
        counts["completed"],
        counts["landed"],
        counts["lost"],
        counts["error"],
        _over(median, (each.position_rms_m for each in completed)),
        _over(median, (each.attitude_rms_rad for each in completed)),
        _over(max, (each.position_peak_m for each in completed)),
        _over(max, (each.attitude_peak_rad for each in completed)),
        _over(max, (each.touchdown_speed_m_s for each in flew)),
        sum(each.named_exactly for each in flew),
        sum(each.false_alarms for each in flew),
        naming.count(None),
        _over(median, naming),
        _over(max, naming),
        reaction.count(None),
        _over(median, reaction),
        _over(max, reaction),
    )


def figures_of(flown: Sequence[Flown], controllers: Sequence[str]) -> list[Figures]:
    """For each controller; those of flights that lose a hinge come last."""
    groups: dict[tuple[bool, str], list[Measures | Mishap]] = {
        (hinge_lost, controller): [] for hinge_lost in (False, True) for controller in controllers
    }
    for flight, result in flown:
        groups[flight.loses_hinge, flight.controller].append(result)
    return [_figures(name, lost, results) for (lost, name), results in groups.items() if results]


def _number(value: float | None, factor: float, decimals: int) -> str:
    return "-" if value is None else f"{value * factor:.{decimals}f}"


def _errors(position: float | None, attitude: float | None) -> str:
    return f"{_number(position, 1000, 1)} / {_number(attitude, 180 / math.pi, 2)}"


def _times(median: float | None, slowest: float | None, never: int) -> str:
    missing = f", {never} never" if never else ""
    return f"{_number(median, 1000, 0)} / {_number(slowest, 1000, 0)}{missing}"


def _column(f: Figures) -> dict[str, str]:
    return {
        "completed / landed / lost": f"{f.completed} / {f.landed} / {f.lost}",
        "errors": str(f.errors),
        "median RMS, mm / deg": _errors(f.median_position_rms_m, f.median_attitude_rms_rad),
        "worst peak, mm / deg": _errors(f.worst_position_peak_m, f.worst_attitude_peak_rad),
        "fastest touchdown, m/s": _number(f.fastest_touchdown_m_s, 1, 2),
        "named exactly": f"{f.named_exactly} of {f.flights - f.errors}",
        "false alarms": str(f.false_alarms),
        "named, ms: median / worst": _times(
            f.median_naming_time_s, f.slowest_naming_time_s, f.never_named
        ),
        "reacted, ms: median / worst": _times(
            f.median_reaction_time_s, f.slowest_reaction_time_s, f.never_reacted
        ),
    }


def tables_of(figures: Sequence[Figures]) -> list[list[list[str]]]:
    """A table, header first, for flights that keep their hinges and one for those that do not."""
    tables = []
    for hinge_lost, title in ((False, "hinges kept"), (True, "a hinge lost")):
        columns = {f.controller: _column(f) for f in figures if f.hinge_lost == hinge_lost}
        if columns:
            rows = [
                [label, *(column[label] for column in columns.values())]
                for label in _column(figures[0])
            ]
            tables.append([[title, *columns], *rows])
    return tables
