"""What a recording shows of a node's death."""

from hingecopter.control.signals import FlightMode, ModuleState
from hingecopter.recording import topics

# The topic that falls silent with each process.
SIGNS_OF_LIFE = {
    "mocap": topics.POSE,
    "controller": topics.COMMAND,
    "compensation": topics.COMPENSATION_TICK,
    "radio0": topics.TELEMETRY[0],
}
_OFF = 1e-3  # N


def aftermath(bag, name):
    """The first reaction, and the s from the node's last message to it and to motors off."""
    death = bag.events(SIGNS_OF_LIFE[name])[-1].time
    if name == "controller":
        states = [(t.time, t.state) for t in bag.events(topics.TELEMETRY[0])]
        reacted, reaction = next(entry for entry in states if entry[1] != ModuleState.FLYING)
    else:
        modes = [(status.time, status.mode) for status in bag.events(topics.STATUS)]
        reacted, reaction = next(entry for entry in modes if entry[1] != FlightMode.TRACKING)
    actuators = bag.events(topics.SIM_ACTUATORS)
    assert max(actuators[-1].thrusts) < 10 * _OFF
    last_on = max(sample.time for sample in actuators if max(sample.thrusts) > 10 * _OFF)
    return reaction, reacted - death, last_on - death
