"""Healthy flights on which the onboard detector must name nothing.

python benchmarks/false_alarms.py [--hours 2] [--logs FOLDER]

Each simulated flight takes off, flies random hard legs (some out of reach), and lands, with random
model errors, packet loss and outages. FOLDER holds NanoBench's CSV logs of real flights.
"""

import argparse
import math
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from flights import on_all_cores, scenario

from hingecopter.model.health import WHOLE
from hingecopter.sim.flight import FlightSink, fly

DURATION = 52.0  # s; with take-off and landing a flight lasts about a minute


def random_flight(seed):
    random = np.random.default_rng(seed)
    time, waypoints = 0.0, [{"t": 0.0, "position": [0.0, 0.0, 1.2]}]
    position, rpy = np.array([0.0, 0.0, 1.2]), np.zeros(3)
    while time < DURATION:
        next_position = random.uniform([-1.0, -1.0, 0.7], [1.0, 1.0, 1.8])
        tilt, azimuth = random.uniform(0, 1.15), random.uniform(-math.pi, math.pi)
        next_rpy = np.array(
            [tilt * math.cos(azimuth), tilt * math.sin(azimuth), random.uniform(-1, 1)]
        )
        # A leg peaks at 5.77 d / t^2: up to 3 m/s^2 and 6 rad/s^2.
        effort = max(math.dist(position, next_position) / 3, math.dist(rpy, next_rpy) / 6)
        time += math.sqrt(5.77 * effort) * random.uniform(1, 1.5)
        position, rpy = next_position, next_rpy
        waypoints.append({"t": time, "position": position.tolist(), "rpy": rpy.tolist()})
    offset = random.normal(size=3)
    links = ["mocap", "radio0", "radio1", "radio2", "radio3"]
    return scenario(
        "hover",
        start="ground",
        duration=DURATION,
        seed=seed,
        controller=["unified", "ftc"][seed % 2],
        trajectory={"waypoints": waypoints},
        packet_loss=float(random.choice([0.0, 0.05, 0.2])),
        outages=[
            {"t": t + random.uniform(0, 5), "duration": 0.1, "link": str(random.choice(links))}
            for t in range(0, 50, 10)
        ],
        plant={
            "mass_scale": random.uniform(0.92, 1.08),
            "thrust_scale": random.uniform(0.92, 1.08),
            "motor_lag": random.uniform(0.06, 0.11),
            "delay": random.uniform(0.02, 0.035),
            "com_offset": (offset / np.linalg.norm(offset) * random.uniform(0, 0.005)).tolist(),
        },
    )


class Tally(FlightSink):
    def __init__(self):
        self.counts = Counter()
        self._guessing = [False] * 4

    def telemetry(self, telemetry):
        guessing = telemetry.effectiveness != WHOLE
        self.counts["guesses"] += guessing and not self._guessing[telemetry.module]
        self._guessing[telemetry.module] = guessing
        self.counts["packets"] += 1
        self.counts["probing"] += telemetry.probing

    def status(self, status):
        self.counts["ticks"] += 1
        self.counts["saturated"] += status.saturated


def fly_and_tally(seed):
    tally = Tally()
    return fly(random_flight(seed), tally), tally.counts


def simulated(hours):
    results = on_all_cores(fly_and_tally, {"": range(math.ceil(60 * hours))})[""]
    counts = sum((counts for _, counts in results), Counter())
    for summary, _ in results:
        if summary.detections or summary.outcome != "completed":
            print(f"seed {summary.seed}: {summary.outcome} {summary.reason} {summary.detections}")
    outcomes = Counter(summary.outcome for summary, _ in results)
    print(f"sim: {counts['ticks'] / 360_000:.2f} hours, {dict(outcomes)}")
    print(f"  false alarms: {sum(len(summary.detections) for summary, _ in results)}")
    print(f"  mixer reactions that a probe took back: {counts['guesses']}")
    print(f"  a module probes {counts['probing'] / counts['packets']:.1%} of the time")
    print(f"  the allocation is saturated {counts['saturated'] / counts['ticks']:.1%} of the time")


def real(folder):
    sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
    from support.nanobench import episodes, replay_flight

    for path in sorted(folder.glob("*.csv")):
        trace = replay_flight(path)
        print(
            f"{path.name}: {trace.time[-1]:.1f} s in the air, {episodes(trace.probing)} probes, "
            f"{episodes(trace.mixer_reacts)} mixer reactions, {episodes(trace.named)} false alarms"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=2.0)
    parser.add_argument("--logs", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.logs:
        real(arguments.logs)
    if arguments.hours:
        simulated(arguments.hours)
