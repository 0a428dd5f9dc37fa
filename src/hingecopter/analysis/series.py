"""Small operations on sampled series whose times rise, and which may be empty or hold NaN."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hingecopter.analysis.page import Span, Tone
from hingecopter.analysis.page.thinning import gap_threshold
from hingecopter.control.signals import CONTROL_PERIOD
from hingecopter.model.geometry import Array

SHUTDOWN_TIME = 0.2  # s by which one topic may end before another

Mask = NDArray[np.bool_]


def resampled(time: Array, values: Array, at: Array) -> Array:
    """Values blended at the times `at`; NaN outside the series and in its gaps."""
    if len(time) == 0:
        return np.full((len(at), *values.shape[1:]), np.nan)
    before = np.clip(np.searchsorted(time, at, side="right") - 1, 0, len(time) - 1)
    after = np.minimum(before + 1, len(time) - 1)
    since, interval = at - time[before], time[after] - time[before]
    blends = (since > 0) & (interval > 0) & (interval <= gap_threshold(time))
    result = values[before].astype(float)
    share = (since[blends] / interval[blends]).reshape(-1, *[1] * (values.ndim - 1))
    result[blends] += share * (values[after[blends]] - result[blends])
    result[~blends & (np.abs(since) > 1.5 * CONTROL_PERIOD)] = np.nan
    return result


def runs(time: Array, values: NDArray[Any]) -> list[tuple[float, float, int]]:
    """(start, end, first index) of each stretch of equal values. A gap ends a stretch."""
    if len(time) == 0:
        return []
    gaps = np.diff(time) > gap_threshold(time)
    firsts = np.append(0, np.flatnonzero((values[1:] != values[:-1]) | gaps) + 1)
    ends = np.append(np.where(gaps, time[:-1] + CONTROL_PERIOD, time[1:]), time[-1])
    lasts = np.append(firsts[1:], len(time)) - 1
    return list(zip(time[firsts].tolist(), ends[lasts].tolist(), firsts.tolist(), strict=True))


def spans_where(time: Array, mask: Mask, label: str, tone: Tone) -> list[Span]:
    """The stretches in which `mask` holds."""
    return [Span(start, end, label, tone) for start, end, i in runs(time, mask) if mask[i]]


def silences(time: Array, end: float, label: str, tone: Tone) -> list[Span]:
    """The gaps of a series, and its silence before `end` if that is longer than a shutdown."""
    if len(time) == 0:
        return []
    threshold = gap_threshold(time)
    gaps = [(time[i], time[i + 1]) for i in np.flatnonzero(np.diff(time) > threshold)]
    if end - time[-1] > max(threshold, SHUTDOWN_TIME):
        gaps.append((time[-1], end))
    return [Span(float(start), float(stop), label, tone) for start, stop in gaps]


def within(time: Array, spans: Iterable[Span]) -> Mask:
    """Which of the times lie in one of the spans, ends included."""
    mask = np.zeros(len(time), dtype=bool)
    for span in spans:
        mask[np.searchsorted(time, span.start) : np.searchsorted(time, span.end, "right")] = True
    return mask


def total(spans: Iterable[Span]) -> float:
    """The summed length of spans."""
    return sum(span.end - span.start for span in spans)


def peak(values: Array) -> float:
    """The greatest finite value; NaN without one."""
    finite = values[np.isfinite(values)]
    return float(finite.max()) if finite.size else math.nan


def rms(values: Array) -> float:
    """The root mean square of the finite values; NaN without one."""
    finite = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(finite**2))) if finite.size else math.nan
