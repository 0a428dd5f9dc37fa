import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hingecopter.control.signals import Pose
from hingecopter.link.mocap.pose_filter import RECOVERY_TIME, PoseFilter
from hingecopter.model import rotations
from hingecopter.model.rotations import IDENTITY, add, turned

RATES = [15, 30, 100, 240, 570]


def hover(t):
    return (0.0, 0.0, 1.0), IDENTITY


def hard_manoeuvre(t):
    """4 m/s and 20 m/s^2 on a circle, rocking at up to 6 rad/s and 48 rad/s^2."""
    position = (0.8 * math.cos(5 * t), 0.8 * math.sin(5 * t), 1.0)
    return position, rotations.from_rpy(0.75 * math.sin(8 * t), 0.3 * math.sin(6 * t), t)


def spinning(t):
    return (0.2 * t, 0.0, 1.0), rotations.from_rotation_vector((6 * t, 0.0, 8 * t))


def dropped(t):
    """Falls 1.2 m while it turns, and stops dead."""
    fall = min(max(t - 1, 0.0), 0.5)
    return (0.0, 0.0, 1.3 - 4.9 * fall**2), rotations.from_rpy(6 * fall**2, 0, 0)


MOTIONS = [hover, hard_manoeuvre, spinning, dropped]


def samples(motion, rate=100, duration=3.0):
    """Noisy poses whose quaternions change sign at random."""
    noise = random.Random(1)
    for index in range(round(duration * rate)):
        position, orientation = motion(index / rate)
        position = add(position, [noise.gauss(0, 0.001) for _ in range(3)])
        orientation = turned(orientation, [noise.gauss(0, 0.005) for _ in range(3)])
        sign = noise.choice((-1, 1))
        yield Pose(index / rate, position, tuple(sign * part for part in orientation))


def rejected_times(poses, pose_filter):
    return [pose.time for pose in poses if not pose_filter.accept(pose, pose.time + 5000)]


def spoiled(poses, start, end, change):
    return [change(pose) if start <= pose.time < end else pose for pose in poses]


def flipped(angle):
    return lambda pose: pose._replace(orientation=turned(pose.orientation, (0, 0, angle)))


def shifted(distance):
    return lambda pose: pose._replace(position=add(pose.position, (0, 0, distance)))


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("motion", MOTIONS)
def test_true_motion_passes(motion, rate):
    assert rejected_times(samples(motion, rate), PoseFilter()) == []


@pytest.mark.parametrize("motion", MOTIONS)
def test_true_motion_passes_at_a_rate_that_swings(motion):
    draw = random.Random(2)
    poses, kept, index = list(samples(motion, 570, 6.0)), [], 0
    while index < len(poses):
        kept.append(poses[index])
        index += draw.choice((1, 1, 1, 2, 6, 38))
    assert rejected_times(kept, PoseFilter()) == []


@pytest.mark.parametrize("motion", MOTIONS)
def test_true_motion_passes_in_bursts_without_stamps(motion):
    pose_filter = PoseFilter()
    for pose in samples(motion, 200):
        assert pose_filter.accept(pose._replace(time=math.ceil(pose.time * 50) / 50))


@pytest.mark.parametrize("outage", [0.15, 0.5, 1.2])
@pytest.mark.parametrize("motion", MOTIONS)
def test_the_first_pose_after_an_outage_passes(motion, outage):
    poses = [pose for pose in samples(motion) if not 1.1 < pose.time < 1.1 + outage]
    assert rejected_times(poses, PoseFilter()) == []


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("motion", [hover, hard_manoeuvre, spinning])
@pytest.mark.parametrize(
    ("change", "cause"),
    [(flipped(math.pi), "flip"), (flipped(-math.pi / 2), "flip"), (shifted(0.7), "jump")],
)
@pytest.mark.parametrize("length", [0.07, 0.3])
def test_exactly_the_wrong_samples_are_rejected(motion, rate, change, cause, length):
    if (motion, length) == (hard_manoeuvre, 0.3) or (rate, length) == (15, 0.3):
        length = 0.14  # after longer, the vehicle could truly be where the wrong fit is
    poses = spoiled(samples(motion, rate, 2.0), 1.0, 1.0 + length, change)
    pose_filter = PoseFilter()
    wrong = [pose.time for pose in poses if 1.0 <= pose.time < 1.0 + length]
    assert rejected_times(poses, pose_filter) == wrong
    assert pose_filter.rejected.most_common(1)[0][0] == cause


def test_a_fit_that_flips_on_every_other_frame():
    poses = list(samples(hover))
    poses[51::2] = map(flipped(math.pi), poses[51::2])
    assert rejected_times(poses, PoseFilter()) == [pose.time for pose in poses[51::2]]


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("change", [flipped(math.pi), shifted(3.0)])
def test_a_lasting_change_is_believed_in_the_end(change, rate):
    times = rejected_times(spoiled(samples(hover, rate), 1.0, 9.0, change), PoseFilter())
    assert times[0] == 1.0
    assert times[-1] == pytest.approx(1.0 + RECOVERY_TIME, abs=1.01 / rate)


def test_a_small_lasting_shift_costs_little():
    times = rejected_times(spoiled(samples(hover), 1.0, 9.0, shifted(0.06)), PoseFilter())
    assert 0 < len(times) <= 3


def test_frozen_pose_with_fresh_stamps_and_changing_sign():
    poses = list(samples(hard_manoeuvre))
    _, position, orientation = poses[99]
    for index in range(100, 160):
        sign = (-1) ** index
        poses[index] = Pose(index / 100, position, tuple(sign * part for part in orientation))
    pose_filter = PoseFilter()
    assert len(rejected_times(poses, pose_filter)) == 60
    assert pose_filter.rejected == {"frozen": 60}


def test_noiseless_simulation_may_stand_still():
    pose_filter = PoseFilter(reject_frozen=False)
    assert all(pose_filter.accept(Pose(n / 100, *hover(0))) for n in range(9))


@pytest.mark.parametrize(
    "pose",
    [
        Pose(0.0, (math.nan, 0, 1), IDENTITY),
        Pose(0.0, (math.inf, 0, 1), IDENTITY),
        Pose(0.0, (0, 0, 1), (0, 0, math.nan, 1)),
        Pose(0.0, (0, 0, 1), (0, 0, 0, 0)),
        Pose(math.nan, (0, 0, 1), IDENTITY),
    ],
)
def test_invalid(pose):
    pose_filter = PoseFilter()
    assert not pose_filter.accept(pose)
    assert pose_filter.rejected == {"invalid": 1}


def stamped_run(arrival=lambda t: t, stamp=lambda t: t, duration=4.0):
    pose_filter = PoseFilter()
    for pose in sorted(samples(spinning, 100, duration), key=lambda pose: arrival(pose.time)):
        pose_filter.accept(pose._replace(time=arrival(pose.time)), stamp(pose.time) + 1.7e9)
    return pose_filter.rejected


def test_reordered():
    assert stamped_run(arrival=lambda t: t + 0.015 * (t == 1.0)) == {"reordered": 1}


def test_a_stall_rejects_only_the_stale_part_of_its_backlog():
    assert stamped_run(arrival=lambda t: 1.205 if 1 <= t < 1.205 else t) == {"late": 16}


def test_clocks_may_drift():
    assert stamped_run(stamp=lambda t: t * (1 - 5e-4), duration=120) == {}


@pytest.mark.parametrize(("step", "most"), [(-1000, 11), (1000, 0), (-0.03, 3)])
def test_the_source_clock_is_set(step, most):
    assert stamped_run(stamp=lambda t: t + step * (t >= 1)).total() <= most


def test_a_lasting_delay_is_taken_as_the_new_normal():
    assert stamped_run(arrival=lambda t: t + 0.2 * (t >= 1)) == {"late": pytest.approx(100, abs=1)}


def test_a_stamp_that_never_changes_is_ignored():
    assert stamped_run(stamp=lambda t: 0.0) == {}


numbers = st.one_of(st.floats(), st.floats(-2, 2))


@given(
    st.lists(
        st.tuples(
            numbers,
            st.tuples(numbers, numbers, numbers),
            st.sampled_from([IDENTITY, (1, 0, 0, 0), (0.6, 0, 0, 0.8), (math.nan,) * 4]),
            st.none() | numbers,
        ),
        max_size=12,
    )
)
def test_no_input_passes_unless_finite_and_none_wedges_the_filter(rubbish):
    pose_filter = PoseFilter()
    for *pose, stamp in rubbish:
        if pose_filter.accept(Pose(*pose), stamp):
            assert all(map(math.isfinite, (pose[0], *pose[1], *pose[2])))
    assert all(time < 1.7 for time in rejected_times(samples(hover, 30, 2.0), pose_filter))


@pytest.mark.parametrize("speed", ["slow", "fast"])
def test_real_vicon_flights_pass(shared_data, speed):
    path = shared_data / "flights" / f"B3_figure8_{speed}_rep1.csv"
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(8)).tolist()
    poses = [Pose(row[0], tuple(row[1:4]), tuple(row[4:])) for row in rows]
    assert len(poses) > 1000 and rejected_times(poses, PoseFilter()) == []
