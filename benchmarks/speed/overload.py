"""One tick of `horizon` with thousands of riders queued, beside a dense assignment alone."""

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
NOW_S, REPEATS = 8.5 * 3600, 3


def overloaded(context: Context, seed: int) -> Snapshot:
    """Vehicles come free where rides end. Riders wait in the densest quarter of the pickups."""
    random, trips = np.random.default_rng(seed), context.history.trips
    trips = trips[np.abs(trips.time_s - NOW_S) < 3600]
    crowding = cKDTree(trips.origin).query_ball_point(trips.origin, 400, return_length=True)
    queued = trips[random.choice(np.argsort(-crowding)[: len(trips) // 4], RIDERS, replace=False)]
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
    )
    return Snapshot(NOW_S, NOW_S, vehicles, riders, Plan.idle(VEHICLES))


def seconds(work: Callable[..., object], *arguments: object) -> float:
    started_s = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started_s


def measure() -> Rows:
    context = Scenario.load("manhattan", {"vehicles": VEHICLES}).policy_context()
    snapshot, before = overloaded(context, 0), overloaded(context, 1)
    vehicles = snapshot.vehicles
    cost_s = context.travel.seconds_table(vehicles.free_at[:SOON], snapshot.riders.position)
    cost_s += vehicles.free_in_s[:SOON, None]

    rounds = []
    for _ in range(REPEATS):
        fresh, running = Horizon(context), Horizon(context)
        # Long enough before that the LP is due again.
        running.plan(replace(before, now_s=NOW_S - 60, time_of_day_s=NOW_S - 60))
        works = (linear_sum_assignment, cost_s), (running.plan, snapshot), (fresh.plan, snapshot)
        rounds.append([seconds(*work) for work in works])
    dense_s, *ticks_s = map(median, zip(*rounds, strict=True))
    for name, tick_s in zip(
        ("An overloaded tick, LP included", "The same as the very first tick"), ticks_s, strict=True
    ):
        yield name, f"{dense_s / tick_s:.1f} times as fast: {tick_s:.3f} s against {dense_s:.2f} s"
