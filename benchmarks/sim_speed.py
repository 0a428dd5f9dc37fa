"""How fast `hingecopter sim` is on one core, and how time and memory grow with the flight.

python benchmarks/sim_speed.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from flights import scenario

from hingecopter.model.files import dump_yaml
from hingecopter.recording.flight_recorder import FlightRecorder
from hingecopter.sim.flight import fly
from hingecopter.sim.mujoco_plant import MujocoPlant
from hingecopter.sim.plant import PHYSICS_STEP


def bare_mujoco(flight):
    """Seconds to step the same model through as long a hover."""
    plant = MujocoPlant(flight.platform, flight.plant)
    plant.data.qpos[2] = 1.0
    plant.thrusts[:] = flight.platform.weight / 16
    start = time.perf_counter()
    for _ in range(round(flight.duration / PHYSICS_STEP)):
        plant.step()
    return time.perf_counter() - start


def flight_loop(flight, folder):
    """Seconds to fly and record."""
    start = time.perf_counter()
    with FlightRecorder(folder, flight) as recorder:
        fly(flight, recorder)
    return time.perf_counter() - start


def whole_command(flight, folder):
    """Seconds and peak megabytes, with Python's start and the report."""
    folder.mkdir()
    (folder / "scenario.yaml").write_text(dump_yaml(flight))
    command = [
        sys.executable,
        "-m",
        "hingecopter",
        "sim",
        folder / "scenario.yaml",
        "--out",
        folder,
    ]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} ended with status {status}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    durations = (14, 140)
    with tempfile.TemporaryDirectory() as scratch:
        # First, while this process is small: a child's peak counts what it had before its exec.
        commands = [
            whole_command(scenario("case2", duration=duration), Path(scratch) / str(duration))
            for duration in durations
        ]
        fly(scenario("case2", duration=2))  # loads what is imported late
        print("| case 2 for | flight and bag | against bare MuJoCo | whole command | peak memory |")
        print("|---|---|---|---|---|")
        for duration, (whole, megabytes) in zip(durations, commands, strict=True):
            flight = scenario("case2", duration=duration)
            loop = flight_loop(flight, Path(scratch) / f"loop{duration}")
            print(
                f"| {duration} s | {loop:.2f} s, {duration / loop:.1f} times real time "
                f"| {loop / bare_mujoco(flight):.1f} times as long "
                f"| {whole:.2f} s, {duration / whole:.1f} times real time | {megabytes:.0f} MB |"
            )


if __name__ == "__main__":
    main()
