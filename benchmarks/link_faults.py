"""What outages and lost packets do to a flight in `sim`, at hover and at the peak of case 2.

python benchmarks/link_faults.py [--seeds 4]
"""

import argparse
import math
from contextlib import closing

from flights import on_all_cores, scenario

from hingecopter.control.signals import FlightMode
from hingecopter.model.files import override
from hingecopter.sim.flight import SimulatedFlight

START = 5.5  # s: case 2 is then tilted by 25 degrees, moving, and short of a propeller
FOR_GOOD = 1000.0
HIGH_UP = {"t": 0.0, "position": [0.0, 0.0, 3.0]}


def fly_and_time(flown):
    """The summary; seconds to the reaction and to the last motor's stop; metres of drift."""
    reacted = motors_on = None
    with closing(SimulatedFlight(flown)) as flight:
        while not flight.mission.finished:
            status = flight.tick()
            if reacted is None and status.mode == FlightMode.BLIND_DESCENT:
                reacted, start = status.time - START, flight.simulator.truth().frame.position
            if flight.simulator.motors_on:
                motors_on = flight.simulator.time - START
        end = flight.simulator.truth().frame.position
        return (
            flight.mission.summary(),
            reacted,
            motors_on,
            reacted and math.dist(start[:2], end[:2]),
        )


def faults(seed):
    def outage(link, duration):
        return {"outages": [{"t": START, "duration": duration, "link": link}]}

    radio = f"radio{seed % 4}"
    return {
        "150 ms without mocap": outage("mocap", 0.15),
        "100 ms without one radio": outage(radio, 0.1),
        "20% packet loss on all radios": {"packet_loss": 0.2},
        "mocap gone for good": outage("mocap", FOR_GOOD),
        "one radio gone for good": outage(radio, FOR_GOOD),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    groups = {}
    for path, name in (("hover", "hover"), ("case2", "case 2")):
        for seed in range(parser.parse_args().seeds):
            for fault, changes in faults(seed).items():
                common = {"controller": "unified", "detection": "onboard", "duration": 9}
                flown = scenario(path, seed=seed, **common, **changes)
                groups.setdefault(f"{fault} | {name}", []).append(flown)
                if fault == "mocap gone for good" and path == "hover":
                    high = override(flown, trajectory={"waypoints": [HIGH_UP]})
                    groups.setdefault(f"{fault} | hover at 3 m", []).append(high)
    print("| fault | flight | outcome | peak, mm | reaction, s | motors off, s ", end="")
    print("| touchdown, m/s | drift, m |\n" + "|---" * 8 + "|")
    for name, results in on_all_cores(fly_and_time, groups).items():
        summaries, reactions, stops, drifts = zip(*results, strict=True)
        outcomes = ", ".join(sorted({summary.outcome for summary in summaries}))
        if None in reactions:
            worst = f"{1000 * max(s.position_peak_m for s in summaries):.0f} | | | |"
        else:
            speed = max(summary.touchdown_speed_m_s for summary in summaries)
            worst = f"| {max(reactions):.2f} | {max(stops):.1f} | {speed:.2f} | {max(drifts):.2f}"
        print(f"| {name} | {outcomes} | {worst} |")


if __name__ == "__main__":
    main()
