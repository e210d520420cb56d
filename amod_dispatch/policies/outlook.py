"""Where the next requests are expected, for the baselines that rebalance."""

from amod_dispatch.arrays import Floats
from amod_dispatch.city.regions import Regions
from amod_dispatch.demand.forecast import Forecast
from amod_dispatch.policies.interface import Context, Snapshot

_AHEAD_S = 900.0


class Outlook:
    """It uses the same forecast as `horizon`, so that no baseline loses for want of one."""

    def __init__(self, context: Context, regions: Regions) -> None:
        self._forecast = Forecast(context.history, regions, context.travel, _AHEAD_S, steps=1)

    def shares(self, snapshot: Snapshot) -> Floats:
        """Each region's share of the requests. They are even while nothing is known."""
        self._forecast.observe(
            snapshot.now_s, snapshot.time_of_day_s, *snapshot.new_trips(), snapshot.is_weekend
        )
        requests = self._forecast.requests()[0] + 1e-9
        return requests / requests.sum()
