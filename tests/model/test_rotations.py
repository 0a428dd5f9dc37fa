"""The tuple rotations against SciPy."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from hingecopter.model import rotations

angles = st.floats(-7, 7)
vectors = st.tuples(angles, angles, angles)
quaternions = (
    st.tuples(*[st.floats(-1, 1)] * 4)
    .filter(lambda q: math.hypot(*q) > 0.1)
    .map(lambda q: tuple(float(part) for part in np.array(q) / np.linalg.norm(q)))
)


def assert_same_rotation(quaternion, expected, tolerance=1e-9):
    assert math.hypot(*quaternion) == pytest.approx(1)
    assert (Rotation.from_quat(quaternion).inv() * expected).magnitude() < tolerance


@given(vectors, vectors, angles)
def test_vector_algebra(a, b, factor):
    assert rotations.add(a, b, factor) == pytest.approx(np.add(a, factor * np.array(b)))
    assert rotations.scale(a, factor) == pytest.approx(factor * np.array(a))
    assert rotations.dot(a, b) == pytest.approx(np.dot(a, b))
    assert rotations.cross(a, b) == pytest.approx(np.cross(a, b))


@given(quaternions, quaternions, vectors)
def test_products_and_rotated_vectors(a, b, vector):
    first, second = Rotation.from_quat(a), Rotation.from_quat(b)
    assert_same_rotation(rotations.multiply(a, b), first * second)
    assert_same_rotation(rotations.inverse(a), first.inv())
    assert_same_rotation(rotations.normalized(tuple(3 * part for part in a)), first)
    assert_same_rotation(rotations.turned(a, vector), first * Rotation.from_rotvec(vector))
    assert rotations.rotate(a, vector) == pytest.approx(first.apply(vector), abs=1e-9)
    assert rotations.unrotate(a, vector) == pytest.approx(first.inv().apply(vector), abs=1e-9)


@given(vectors)
@example((1e-12, 0.0, 0.0))
@example((0.0, math.pi, 0.0))
def test_rotation_vectors_go_the_short_way(vector):
    expected = Rotation.from_rotvec(vector)
    quaternion = rotations.from_rotation_vector(vector)
    assert_same_rotation(quaternion, expected)
    for sign in (1, -1):
        back = rotations.to_rotation_vector(tuple(sign * part for part in quaternion))
        assert math.hypot(*back) == pytest.approx(expected.magnitude(), abs=1e-9)
        assert_same_rotation(quaternion, Rotation.from_rotvec(back))


@given(quaternions, quaternions)
def test_difference_turns_one_into_the_other(a, b):
    between = Rotation.from_quat(a).inv() * Rotation.from_quat(b)
    assert_same_rotation(between.as_quat(), Rotation.from_rotvec(rotations.difference(a, b)))
    assert rotations.angle_between(a, b) == pytest.approx(between.magnitude(), abs=1e-9)


@given(vectors)
@example((0.3, math.pi / 2, 1.0))
@example((0.3, -math.pi / 2, 1.0))
def test_roll_pitch_yaw_even_in_gimbal_lock(rpy):
    expected = Rotation.from_euler("xyz", rpy)
    quaternion = rotations.from_rpy(*rpy)
    assert_same_rotation(quaternion, expected)
    back = rotations.to_rpy(quaternion)
    assert abs(back[1]) <= math.pi / 2 and max(map(abs, back)) <= math.pi
    assert_same_rotation(quaternion, Rotation.from_euler("xyz", back), tolerance=1e-5)


@given(quaternions)
def test_tilt_is_the_distance_to_the_nearest_level_attitude(quaternion):
    x, y, z = Rotation.from_quat(quaternion).apply([0, 0, 1])
    tilt = math.atan2(math.hypot(x, y), z)
    assert rotations.tilt(quaternion) == pytest.approx(tilt, abs=1e-9)
    level = Rotation.from_quat(rotations.levelled(quaternion))
    assert level.apply([0, 0, 1]) == pytest.approx([0, 0, 1])
    distance = (level.inv() * Rotation.from_quat(quaternion)).magnitude()
    assert distance == pytest.approx(tilt, abs=1e-5)


@given(st.floats(-100, 100))
def test_wrap_and_clip(angle):
    wrapped = rotations.wrap(angle)
    assert abs(wrapped) <= math.pi
    assert np.exp(1j * wrapped) == pytest.approx(np.exp(1j * angle))
    assert rotations.clip(angle, -2.0, 3.0) == np.clip(angle, -2.0, 3.0)
