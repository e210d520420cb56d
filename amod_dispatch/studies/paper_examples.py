"""Small cases that fit the captions of the paper's figures 1 to 3, and the `handoff` scenario.

The paper prints no coordinates, so these are our own: points on a line, a kilometre apart.
"""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.demand.trips import Trips
from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings

_HOP_S = 200.0
_HOP_M = 1000.0


@dataclass(frozen=True)
class Example:
    """Vehicles and rides at numbered points on a line."""

    caption: str
    starts: tuple[int, ...]
    rides: tuple[tuple[int, int], ...]
    """Each ride's origin and destination. All are requested at once, in this order."""

    def total_journey(self, policy: str) -> tuple[float, int]:
        """Runs a policy, and returns the total journey time in hops and the number of handoffs."""
        ends = np.array(self.rides, dtype=float)[..., None] * [_HOP_M, 0]
        stops = tuple(
            (_HOP_M * k, 0.0) for k in range(max(*self.starts, *map(max, self.rides)) + 1)
        )
        settings = Settings(
            coordinates="metres",
            area=(stops[0], stops[-1]),
            stops=stops,
            vehicle_starts=tuple(stops[start] for start in self.starts),
            grid_angle_deg=0,
            speed_m_per_s=_HOP_M / _HOP_S,
            stop_time_s=0,
            policy=policy,
        )
        trips = Trips(np.zeros(len(ends)), ends[:, 0], ends[:, 1])
        summary = run_to_end(Scenario(settings, trips=trips)).finish()
        return summary["mean_journey_s"] * len(ends) / _HOP_S, summary["handoffs"]


EXAMPLES = {
    "Figure 1": Example(
        "The vehicle nearest the first rider should take the second", (2, 5), ((3, 4), (1, 0))
    ),
    "Figure 2": Example(
        "Each ride ends where another starts", (2, 7), ((2, 1), (3, 4), (1, 0), (4, 5))
    ),
    "Figure 3": Example("Passing a rider on can only tie", (0, 3), ((0, 3), (1, 0))),
    "`handoff`": Example("With a third rider it wins", (0, 3), ((0, 2), (0, 3), (1, 0))),
}
