"""Fewer samples with the same peaks: each bucket of samples keeps its least and its greatest."""

from collections.abc import Sequence

import numpy as np

from hingecopter.analysis.page.parts import Array

SHORTEST_GAP = 0.045  # s; four samples in a row missing at 100 Hz
BEFORE_MOMENT, AFTER_MOMENT = 1.0, 3.0  # s around a moment that keep every sample


def gap_threshold(time: Array) -> float:
    """The interval in s above which a series has a gap."""
    usual = float(np.median(np.diff(time))) if len(time) > 1 else 0.0
    return max(SHORTEST_GAP, 4.5 * usual)


class Thinning:
    """A way to thin every series on the times `time` to at most about `points` samples.

    A gap in time becomes a NaN sample, so that no line is drawn across it.
    """

    def __init__(self, time: Array, points: int, moments: Sequence[float] = ()) -> None:
        intervals = np.diff(time)
        gaps = np.flatnonzero(intervals > gap_threshold(time))
        longest = np.argsort(-intervals[gaps], kind="stable")[: points // 12]
        self._gaps = np.sort(gaps[longest]) + 1
        time = np.insert(time, self._gaps, time[self._gaps - 1] + SHORTEST_GAP / 4)
        opens = np.ones(len(time), dtype=bool)  # whether a sample opens a bucket
        if len(time) > points:
            opens = _near(time, moments, points // 4)
            breaks = self._gaps + np.arange(len(self._gaps))
            opens[breaks] = opens[breaks + 1] = opens[-1] = True
            buckets = max(1, points // 2 - int(opens.sum() + 3 * len(breaks)) // 2)
            opens[:: -(-len(time) // buckets)] = True
        self._firsts = np.flatnonzero(opens)
        self._lasts = np.append(self._firsts[1:], len(time))[: len(self._firsts)] - 1
        self._kept = np.column_stack([opens[self._firsts], self._lasts > self._firsts])
        self.time = np.column_stack([time[self._firsts], time[self._lasts]])[self._kept]
        self.sparse_time = time[self._firsts]
        self.thinned = len(self.time) < len(time)

    def peaks(self, values: Array) -> Array:
        """The values for `time`. A peak stays within its bucket; infinities count as missing."""
        values = self._with_gaps(values)
        if len(self._firsts) == len(values):
            return values
        least = np.fmin.reduceat(values, self._firsts)
        greatest = np.fmax.reduceat(values, self._firsts)
        falls = values[self._firsts] > values[self._lasts]
        pairs = [np.where(falls, greatest, least), np.where(falls, least, greatest)]
        return np.column_stack(pairs)[self._kept]

    def samples(self, values: Array) -> Array:
        """The values at `sparse_time`, for columns that must stay in step with each other."""
        return self._with_gaps(values)[self._firsts]

    def _with_gaps(self, values: Array) -> Array:
        return np.insert(np.where(np.isfinite(values), values, np.nan), self._gaps, np.nan)


def _near(time: Array, moments: Sequence[float], most: int) -> np.ndarray:
    near = np.zeros(len(time), dtype=bool)
    for moment in moments:
        first, last = np.searchsorted(time, [moment - BEFORE_MOMENT, moment + AFTER_MOMENT])
        most -= int(np.count_nonzero(~near[first:last]))
        if most < 0:
            break
        near[first:last] = True
    return near
