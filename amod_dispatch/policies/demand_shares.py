"""Forecasts where the next requests will be, for the `matching` and `markov` policies."""

from amod_dispatch.arrays import Floats
from amod_dispatch.city.regions import Regions
from amod_dispatch.demand.forecast import Forecast
from amod_dispatch.policies.interface import Context, Snapshot

_AHEAD_S = 900.0  # How far ahead the requests are counted.


class DemandShares:
    """Shares of demand by region, from the forecast that `horizon` uses, for a fair comparison."""

    def __init__(self, context: Context, regions: Regions) -> None:
        self._forecast = Forecast(context.history, regions, context.travel, _AHEAD_S, steps=1)

    def update(self, snapshot: Snapshot) -> Floats:
        """Takes in the new requests, and returns each region's share of those to come."""
        self._forecast.observe(
            snapshot.now_s, snapshot.time_of_day_s, *snapshot.new_trips(), snapshot.is_weekend
        )
        requests = self._forecast.requests()[0] + 1e-9
        return requests / requests.sum()
