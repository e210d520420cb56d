"""Times a tick of `horizon` with thousands of riders queued, beside a dense assignment alone."""

import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from amod_dispatch.policies.horizon.policy import Horizon
from amod_dispatch.policies.interface import Context, Plan, Riders, Snapshot, Vehicles
from amod_dispatch.scenario.scenario import Scenario
from benchmarks.speed.runs import Rows

VEHICLES, SOON, RIDERS, SOON_S = 5000, 2000, 2000, 400
NOW_S, REPEATS, TICKS = 8.5 * 3600, 3, 8


def overloaded(context: Context) -> Snapshot:
    """A snapshot with every vehicle busy, and a queue in the densest quarter of the pickups."""
    random, trips = np.random.default_rng(0), context.history.trips
    trips = trips[np.abs(trips.time_s - NOW_S) < 3600]
    density = cKDTree(trips.origin).query_ball_point(trips.origin, 400, return_length=True)
    queued = trips[random.choice(np.argsort(-density)[: len(trips) // 4], RIDERS, replace=False)]
    carried = trips[random.choice(len(trips), VEHICLES, replace=False)]
    free_in_s = np.hstack(
        [random.uniform(0, SOON_S, SOON), SOON_S + random.exponential(400, VEHICLES - SOON)]
    )
    left = (free_in_s / context.travel.seconds(carried.origin, carried.destination)).clip(0, 1)
    position = carried.destination + (carried.origin - carried.destination) * left[:, None]
    everyone, elapsed_s = (
        np.ones(VEHICLES, dtype=bool),
        np.sort(random.uniform(0, 900, RIDERS))[::-1],
    )
    vehicles = Vehicles(
        list(map(str, range(VEHICLES))),
        position,
        everyone,
        carried.destination,
        free_in_s,
        everyone,
    )
    riders = Riders(
        list(map(str, range(RIDERS))),
        *(queued.origin, queued.destination, elapsed_s, -elapsed_s),
        *(np.zeros(RIDERS, dtype=bool), elapsed_s < 30),
        expires_in_s=np.full(RIDERS, np.inf),
    )
    return Snapshot(NOW_S, NOW_S, vehicles, riders, Plan.idle(VEHICLES))


def seconds(work: Callable[..., object], *arguments: object) -> float:
    started_s = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started_s


def measure() -> Rows:
    context = Scenario.load("manhattan", {"vehicles": VEHICLES}).policy_context()
    snapshot = overloaded(context)
    vehicles = snapshot.vehicles
    cost_s = context.travel.seconds_table(vehicles.free_at[:SOON], snapshot.riders.position)
    cost_s += vehicles.free_in_s[:SOON, None]

    dense_s = median(seconds(linear_sum_assignment, cost_s) for _ in range(REPEATS))

    # From a cold start the LP is spread over a few ticks, so the slowest of them counts.
    slowest_s = median(max(_ticks_s(context, snapshot)) for _ in range(REPEATS))
    yield (
        f"The slowest of the first {TICKS} ticks under overload",
        f"{dense_s / slowest_s:.1f} times as fast: {slowest_s:.3f} s against {dense_s:.2f} s",
    )


def _ticks_s(context: Context, snapshot: Snapshot) -> list[float]:
    policy, times_s = Horizon(context), NOW_S + context.settings.tick_s * np.arange(TICKS)
    ticks_s = [seconds(policy.plan, replace(snapshot, now_s=now_s)) for now_s in times_s]
    if not policy.price_s.any():
        raise RuntimeError("the LP was not finished in the ticks that were timed")
    return ticks_s
