"""The array maths of reports, against SciPy and by hand."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from hingecopter.analysis import attitudes
from hingecopter.analysis.page import Span
from hingecopter.analysis.series import resampled, runs
from hingecopter.analysis.timeline import MAX_SPANS, merged


@given(st.integers(0, 2**32))
def test_rotations_agree_with_scipy(seed):
    raw = np.random.default_rng(seed).normal(size=(2, 20, 4))
    start, end = (attitudes.continuous(rows) for rows in raw)
    first, second = (Rotation.from_quat(rows) for rows in raw)
    expected = (first.inv() * second).as_rotvec()
    np.testing.assert_allclose(attitudes.differences(start, end), expected, atol=1e-9)
    np.testing.assert_allclose(attitudes.roll_pitch_yaw(start), first.as_euler("xyz"), atol=1e-7)
    np.testing.assert_allclose(
        np.cos(attitudes.tilts(start)), first.as_matrix()[:, 2, 2], atol=1e-9
    )
    assert np.all(np.sum(start[1:] * start[:-1], axis=1) >= 0)


def test_a_row_that_is_no_rotation_spoils_no_other():
    rows = np.array([[0, 0, 0, 2], [0, 0, 0, 0], [np.nan] * 4, [0, 0, 0, -1]], dtype=float)
    np.testing.assert_array_equal(attitudes.continuous(rows)[:, 3], [1, np.nan, np.nan, 1])


def test_resampling_invents_nothing_in_a_gap_or_beyond_the_ends():
    time = np.array([1.0, 1.01, 1.02, 1.03, 2.0])
    values = resampled(time, 10 * time, np.array([0.5, 1.015, 1.5, 2.0, 2.5]))
    np.testing.assert_allclose(values, [np.nan, 10.15, np.nan, 20, np.nan])


def test_a_gap_ends_a_run():
    time = np.array([0, 0.01, 0.02, 0.03, 1.0, 1.01])
    found = runs(time, np.array([1, 1, 2, 2, 2, 2]))
    np.testing.assert_allclose(found, [(0, 0.02, 0), (0.02, 0.04, 2), (1.0, 1.01, 4)])


def test_merging_covers_every_span_and_keeps_the_long_pause():
    spans = [Span(i + 1000 * (i >= 77), i + 1000 * (i >= 77) + 0.5, "x") for i in range(5000)]
    few = merged(spans)
    assert len(few) == MAX_SPANS
    starts = np.array([span.start for span in few])
    for span in spans:
        assert few[np.searchsorted(starts, span.start, "right") - 1].end >= span.end
    assert 1077 in starts
