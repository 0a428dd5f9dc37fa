"""What the host knows of the propellers: what is confirmed, and what modules suspect."""

import math
from collections.abc import Iterable

from hingecopter.control.signals import FailureReport, Telemetry
from hingecopter.model.health import HEALTHY, Health, replaced
from hingecopter.model.platform import PROPELLERS

_JOLT_TIME = 0.35  # s


class Damage:
    """A suspicion comes well before its report, and is good enough to share out thrust by."""

    def __init__(self) -> None:
        self.confirmed: Health = HEALTHY
        self._latest: Health = HEALTHY
        self._suspect, self._suspect_until = 0, -math.inf

    def on_telemetry(self, telemetry: Telemetry) -> None:
        """Note a module's present belief.

        One module's failure jolts the others into suspicions of their own, so only the first
        to raise one is listened to until things have settled.
        """
        module, belief = telemetry.module, telemetry.effectiveness
        if belief == self._latest[module]:
            return
        if telemetry.probing and module != self._suspect and telemetry.time < self._suspect_until:
            return
        if belief == self.confirmed[module]:
            if module == self._suspect:
                self._suspect_until = -math.inf  # it has cleared itself
        elif telemetry.probing and telemetry.time >= self._suspect_until:
            self._suspect, self._suspect_until = module, telemetry.time + _JOLT_TIME
        self._latest = replaced(self._latest, module, belief)

    def on_failure(self, report: FailureReport) -> None:
        """Note a verdict."""
        self.confirmed = replaced(self.confirmed, report.module, report.effectiveness)

    @property
    def likely(self) -> Health:
        """The worse of the two, propeller by propeller."""
        if self._latest == self.confirmed:
            return self.confirmed
        return tuple(
            tuple(map(min, a, b)) for a, b in zip(self._latest, self.confirmed, strict=True)
        )


def without_modules(health: Health, modules: Iterable[int]) -> Health:
    """The health with every propeller of these modules dead."""
    for module in modules:
        health = replaced(health, module, (0.0,) * PROPELLERS)
    return health
