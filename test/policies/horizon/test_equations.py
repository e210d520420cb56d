"""Writes out the LP of docs/horizon.md term by term, and compares it with the code's."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.special import ndtr

from amod_dispatch.policies.horizon import flow, network
from test.support import plain_scenario

REGIONS, VEHICLES, IDLE_SHARE, T, DELTA = 5, 5, 0.4, 4, 100
ALPHA, TIER_EDGES = flow._EMPTY_DRIVING_COST, [0, 1, 2, 3, 5]


def idle_value(r, t, own, rho, low, high):
    r = r[t] + flow._EVEN_SHARE * r[t].mean() + flow._LEAST_REQUESTS * VEHICLES / REGIONS
    later = flow._LATER_SHARE * IDLE_SHARE * VEHICLES / r.sum() if t == T - 1 else 0
    r, rho = r[own], rho[own]
    nearer = ((low + 0.25) ** -0.5 - (high + 0.25) ** -0.5) / (high - low)
    runs_out = ndtr(-(low + high) / 2 / r**0.5)
    value = flow._PICKUP_RADII * r * rho * nearer + flow._SHORTAGE_STEPS * DELTA * runs_out
    return (1 + later) * value


def optimum(tau, rho, centre, n, r, m):
    """The least cost. With so few regions all are neighbours. `centre[t]` names the districts."""
    extra = max(tau.max() - T * DELTA, 0)
    costs, bounds, rows, supply = [], [], defaultdict(dict), defaultdict(float)

    def variable(cost, leaves, enters, most=None):
        for row, sign in ((leaves, 1), (enters, -1)):
            rows[row][len(costs)] = sign
        costs.append(cost)
        bounds.append((0, most))

    def entry(t, i):
        if t < T:
            return "entry", t, centre[t][i]
        return ("terminal", centre[-1][i]) if extra else None

    first_moves = defaultdict(list)
    for t in range(T):
        for i in set(centre[t]):
            own, exit_ = np.flatnonzero(centre[t] == i), ("exit", t, i)
            supply[entry(t, i)] = n[t, own].sum()
            variable(0, entry(t, i), exit_)  # y, beyond the last tier
            for low, high in pairwise(TIER_EDGES):
                value = idle_value(r, t, own, rho, low, high).mean()
                variable(-value, entry(t, i), exit_, (high - low) * len(own))  # y
            variable(0, exit_, entry(t + 1, i))  # s
            variable(DELTA, entry(t + 1, i), entry(t, i))  # b
            for j in set(centre[t]) - {i}:
                lag = max(round(tau[i, j] / DELTA), 1)
                late = np.clip((t + lag - T) * DELTA, 0, extra)
                first_moves[i] += [len(costs)] * (t == 0)
                variable(ALPHA * tau[i, j] + late, exit_, entry(t + lag, j))  # x
    for i in set(centre[-1]) if extra else ():
        variable(0, entry(T, i), None)  # u
        variable(extra, None, entry(T, i))  # q
        for j in set(centre[-1]) - {i}:
            variable((1 + ALPHA) * tau[i, j], entry(T, i), entry(T, j))  # z

    del rows[None]
    columns = range(len(costs))
    limits = [[k in first_moves[i] for k in columns] for i in range(REGIONS)]
    balances = [[row.get(k, 0) for k in columns] for row in rows.values()]
    supplies = [supply[name] for name in rows]
    return linprog(costs, limits, m, balances, supplies, bounds, method="highs").fun


@pytest.mark.parametrize("width_m", [1500, 9000])
@pytest.mark.parametrize("districts", [REGIONS, 3])
def test_the_documented_lp_has_the_codes_optimum_and_prices(width_m, districts, monkeypatch):
    monkeypatch.setattr(network, "_STEPS_BY_REGION", 2)
    monkeypatch.setattr(network, "_DISTRICTS", (districts, districts))
    random = np.random.default_rng(width_m)
    stops = list(map(tuple, random.uniform(0, (width_m, 1000), (REGIONS, 2)).tolist()))
    context = plain_scenario([(0, *stops[:2])], stops, stops=stops).policy_context()
    regions = context.regions(REGIONS)
    program = flow.FlowProgram(context, regions, DELTA, T)
    a, r, d = random.exponential(1, (3, T, REGIONS)) * np.reshape([1.5, 2, 0.5], (3, 1, 1))
    m = random.uniform(0, 1, REGIONS)
    program.set_forecast(r, d, IDLE_SHARE)
    assert program.solve(a, m)

    tau, centre = (
        network._DRIVE_SHARE * context.travel.seconds_table(regions.stops, regions.stops),
        program._network._centre,
    )
    assert (tau.max() > T * DELTA, len(set(centre[-1]))) == (width_m == 9000, districts)
    least = optimum(tau, program._radius_s, centre, a + d - r, r, m)
    assert program._flow._arcs.cost @ program._flow._arcs.flow == pytest.approx(least, abs=0.01)
    a[1, 2] += 1e-3
    saved = least - optimum(tau, program._radius_s, centre, a + d - r, r, m)
    assert program.price_s()[1, 2] == pytest.approx(saved / 1e-3, abs=0.01)
