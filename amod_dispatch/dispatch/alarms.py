"""The vehicles that need a person's help, most of them with a rider on board."""

import math
from typing import NamedTuple

from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.settings import Settings


class _Alarm(NamedTuple):
    problem: str
    rider_id: str
    until_s: float


class Alarms:
    """Holds at most one alarm for each vehicle, and shows it as the reason in its ride's status."""

    def __init__(self, ledger: Ledger, settings: Settings) -> None:
        self._ledger = ledger
        # A stack may try for a long time before it refuses the same goal again.
        self._refusal_lasts_s = settings.retry_after_s + settings.stall_timeout_s
        self._alarms: dict[Vehicle, _Alarm] = {}

    def describe(self) -> list[str]:
        return [
            f"{vehicle.id}{f', with {rider_id} on board,' if rider_id else ''} {problem}"
            for vehicle, (problem, rider_id, _) in self._alarms.items()
        ]

    def refusing(self, vehicle: Vehicle, problem: str, now_s: float) -> None:
        self._raise(vehicle, problem, now_s + self._refusal_lasts_s)

    def delayed(self, vehicle: Vehicle, problem: str) -> None:
        """Raises an alarm that lasts until it is cleared, unless a refusal explains the delay."""
        if not self._is_refusing(vehicle):
            self._raise(vehicle, problem, math.inf)

    def clear_delay(self, vehicle: Vehicle) -> None:
        if not self._is_refusing(vehicle):
            self.clear(vehicle)

    def clear(self, vehicle: Vehicle) -> None:
        if alarm := self._alarms.pop(vehicle, None):
            for ride in vehicle.carried:
                if ride.reason == f"{vehicle.id} {alarm.problem}":
                    self._ledger.explain(ride, "", ride.is_out_of_touch)

    def review(self, now_s: float) -> None:
        """Clears the alarms whose refusals have stopped, or whose rider has left."""
        for vehicle, alarm in list(self._alarms.items()):
            if alarm.until_s < now_s or alarm.rider_id != vehicle.rider_id:
                self.clear(vehicle)

    def _is_refusing(self, vehicle: Vehicle) -> bool:
        return vehicle in self._alarms and self._alarms[vehicle].until_s < math.inf

    def _raise(self, vehicle: Vehicle, problem: str, until_s: float) -> None:
        self._alarms[vehicle] = _Alarm(problem, vehicle.rider_id, until_s)
        for ride in vehicle.carried:
            if ride.reason != (reason := f"{vehicle.id} {problem}"):
                self._ledger.explain(ride, reason, ride.is_out_of_touch)
