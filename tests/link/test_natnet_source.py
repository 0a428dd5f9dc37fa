"""The OptiTrack source against real captures, played from a loopback server."""

import struct

import pytest
from natnet import NatNetClient
from support.links import wait_until
from support.motive import Motive

from hingecopter.link.mocap import natnet_source
from hingecopter.link.mocap.feed import MocapFeed
from hingecopter.link.mocap.natnet_source import NatNetSource
from hingecopter.link.mocap.settings import MocapSettings
from hingecopter.model.rotations import tilt


@pytest.fixture
def motive(shared_data):
    server = Motive(shared_data / "natnet")
    yield server
    server.socket.close()


@pytest.fixture
def follow(motive):
    sources = []

    def follow(body):
        feed = MocapFeed(MocapSettings(source="natnet", body=body, up_axis="y", port=motive.port))
        poses = []
        sources.append(NatNetSource(feed, poses.append, clock=lambda: 1.0))
        wait_until(lambda: NatNetClient.NAT_REQUEST_MODELDEF in motive.requests, motive.serve)
        return feed, poses

    yield follow
    for source in sources:
        source.close()


@pytest.mark.parametrize("body", ["RaceQuad", 2])
def test_recorded_frame_by_name_and_by_id(motive, follow, body):
    _, poses = follow(body)
    motive.stream()
    wait_until(lambda: poses)
    assert poses[0].position == pytest.approx((0.174447, 0.734304, 1.447131), abs=1e-6)
    assert tilt(poses[0].orientation) == pytest.approx(0.14, abs=0.01)  # mostly yaw, about y
    assert NatNetClient.NAT_KEEPALIVE in motive.requests


def test_unknown_body(motive, follow):
    feed, poses = follow("frame")
    wait_until(lambda: "it has: RaceQuad (ID 2)" in feed.status(1.0).message, motive.stream)
    assert not poses


def test_three_visible_markers_are_enough_and_two_are_not(motive, follow):
    feed, poses = follow(7)
    recorded = motive.packets["mocapframe_occluded"]
    motive.send(recorded)
    wait_until(lambda: poses)
    size = struct.pack("<f", 0.023486368358135223)  # of the second marker; its flags follow
    motive.send(recorded.replace(size + b"\x0a", size + b"\x0b"))
    wait_until(lambda: feed.status(1.0).rejected["untracked"] == 1)


def test_tracking_flag(motive, follow):
    feed, poses = follow(2)
    error = struct.pack("<f", 0.0005152203375473619)  # the body's flags follow
    motive.send(motive.next_frame().replace(error + b"\x01", error + b"\x00"))
    wait_until(lambda: feed.status(1.0).rejected["untracked"] == 1)
    assert not poses


def test_packets_that_are_cut_short_do_not_end_the_stream(motive, follow):
    feed, poses = follow(2)
    for size in range(0, 330, 7):
        motive.send(motive.packets["mocapframe"][:size])
    wait_until(lambda: "cannot be read" in feed.status(1.0).message)
    wait_until(lambda: poses, motive.stream)


def test_connects_again_after_motive_restarts(motive, follow, monkeypatch):
    monkeypatch.setattr(natnet_source, "_SILENCE", 0.1)
    _, poses = follow("RaceQuad")
    wait_until(lambda: poses, motive.stream)
    motive.client = None
    wait_until(lambda: motive.client, motive.serve)
    count = len(poses)
    wait_until(lambda: len(poses) > count + 3, motive.stream)
