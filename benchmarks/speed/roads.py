"""Times the questions that policies and the simulator ask of Manhattan's streets."""

import timeit
from collections.abc import Callable

from amod_dispatch.scenario.scenario import Scenario
from benchmarks.policies import STREETS, case
from benchmarks.speed.runs import Rows


def measure() -> Rows:
    scenario = Scenario(case("tenth", 330, roads=STREETS))
    travel, starts, ends = scenario.travel, scenario.trips.origin, scenario.trips.destination
    pairs = list(zip(map(tuple, starts.tolist()), map(tuple, ends.tolist()), strict=True))

    def each(work: Callable[[], object], count: int) -> str:
        least_s = min(timeit.repeat(work, number=1, repeat=10))
        return f"{least_s / count * 1e6:.2g} µs"

    yield "Snapping a point", each(lambda: travel.network.snap(starts), len(starts))
    yield "Timing a drive, with snapping", each(lambda: travel.seconds(starts, ends), len(starts))
    yield (
        "Timing a drive, in a table of 100 by 100",
        each(lambda: travel.seconds_table(starts[:100], ends[:100]), 100 * 100),
    )
    yield "Tracing a route", each(lambda: [travel.route(*pair) for pair in pairs], len(pairs))
