"""What the host knows of the propellers: what is confirmed, and what modules suspect."""

from collections.abc import Iterable

from hingecopter.control.signals import FailureReport, Telemetry
from hingecopter.model.health import HEALTHY, Health, replaced
from hingecopter.model.platform import PROPELLERS


class Damage:
    """A suspicion comes some 100 ms before its report, and is good enough to share out thrust by."""

    def __init__(self) -> None:
        self.confirmed: Health = HEALTHY
        self._latest: Health = HEALTHY

    def on_telemetry(self, telemetry: Telemetry) -> None:
        """Note a module's present belief."""
        if telemetry.effectiveness != self._latest[telemetry.module]:
            self._latest = replaced(self._latest, telemetry.module, telemetry.effectiveness)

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
