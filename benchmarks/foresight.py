"""A lower bound on the mean wait, for a dispatcher that knows every request in advance.

Each ride is served by a vehicle that is fresh from its start, or from another ride, and each of
those leads to at most one ride. If the ride before it had no more than the least wait, the rider
still waits for the vehicle to finish it and drive over. The cheapest assignment of rides to what
comes before them is therefore a bound. It is loose where queues form, as no delay is passed on.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario


def least_mean_wait_s(scenario: Scenario) -> float:
    """The bound for a fleet that makes no handoffs, and is sent to a rider only at a tick."""
    trips, travel, settings = scenario.trips, scenario.travel, scenario.settings
    start_s = Run(scenario).simulator.start_s
    seen_s = start_s + np.ceil((trips.time_s - start_s) / settings.tick_s) * settings.tick_s
    ride_s = travel.seconds(trips.origin, trips.destination) + 2 * settings.stop_time_s
    free_s = np.append(seen_s + ride_s, np.full(scenario.fleet_size, start_s))
    free_at = np.vstack([trips.destination, scenario.starts])
    late_s = np.empty((len(trips), len(free_s)))
    for ride, origin in enumerate(trips.origin):
        late_s[ride] = (free_s + travel.seconds(free_at, origin[None]) - seen_s[ride]).clip(min=0)
    np.fill_diagonal(late_s, np.inf)
    return float((seen_s - trips.time_s + late_s[linear_sum_assignment(late_s)]).mean())
