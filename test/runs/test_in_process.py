from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.policies.interface import NOBODY, Plan
from amod_dispatch.policies.nearest import Nearest
from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.protocol import Goal, GoalKind, RideState
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.runs.invariants import assert_consistent, assert_physically_possible
from test.support import examples, plain_scenario, shared_data, simulate

points = st.tuples(*[st.integers(0, 12).map(lambda block: 250.0 * block)] * 2)
rides = st.lists(st.tuples(st.integers(0, 600), points, points), min_size=1, max_size=12)
starts = st.lists(points, min_size=1, max_size=4)
options = st.fixed_dictionaries(
    {
        "tick_s": st.sampled_from([20, 33.3, 200]),
        "stop_time_s": st.sampled_from([0, 15, 100]),
        "grid_angle_deg": st.sampled_from([0, 29]),
        "regions": st.integers(1, 12),
        "horizon_steps": st.sampled_from(["", 1, 2]),
        "handoff_penalty_s": st.just(0),
        "max_standing_s": st.sampled_from([150, 600]),
        "max_handoffs": st.integers(0, 3),
    }
)


@pytest.mark.parametrize("policy", BUILT_IN)
@settings(max_examples=examples(25))
@given(rides, starts, options)
def test_every_ride_is_served_once_and_possibly(policy, rides, starts, options):
    scenario = plain_scenario(rides, starts, policy=policy, **options)
    run = Run(scenario)
    for tick, dispatcher in enumerate(ticks(run)):
        assert tick < 5000
        assert_consistent(dispatcher._ledger)
    summary, record = run.finish(), run.simulator.record
    assert summary["completed"] == len(rides)
    assert [ride.state for ride in dispatcher._ledger.ended.values()] == [
        RideState.COMPLETED
    ] * len(rides)
    assert max(rider.handoffs for rider in record.riders.values()) <= options["max_handoffs"]
    assert_collected_in_time(scenario, record)
    assert_physically_possible(scenario, record)


def assert_collected_in_time(scenario, record):
    for rider in record.riders.values():
        assert rider.standing_s <= rider.handoffs * scenario.settings.max_standing_s + 1e-3


def fickle_plan(snapshot, random):
    """Changes its mind about everything that it may."""
    plan, vehicles = Plan.idle(len(snapshot.vehicles)), snapshot.vehicles
    choices = [*range(len(snapshot.riders)), *[NOBODY] * len(vehicles)]
    plan.fetch[:] = random.permutation(choices)[: len(vehicles)]
    plan.move_to[:] = random.uniform(0, 3000, plan.move_to.shape)
    giving = vehicles.may_hand_off & (random.random(len(vehicles)) < 0.5)
    plan.set_down_at[giving] = vehicles.position[giving].round(-2)
    return as_long_lists(snapshot, plan, random) if random.random() < 0.5 else plan


def as_long_lists(snapshot, plan, random):
    """The plan's handoffs and moves as lists of goals, with every rider in one of them."""
    vehicles, riders = snapshot.vehicles, snapshot.riders
    owners, order = random.integers(len(vehicles) or 1, size=len(riders)), random.permutation
    for row in range(len(vehicles)):
        goals = fixed = vehicles.fixed_goals(row)
        if not np.isnan(stop := plan.set_down_at[row]).any():
            goals = (fixed[0]._replace(kind=GoalKind.HANDOFF, position=stop),)
        for rider in order(np.flatnonzero(owners == row)):
            if not (fixed and fixed[0].ride_id == riders.id[rider]):
                goals += riders.goals(rider)
        plan.goals[row] = (*goals, Goal(GoalKind.REBALANCE, plan.move_to[row]))
    return plan


@settings(max_examples=examples(40))
@given(rides, starts, st.integers(0, 1000))
def test_even_a_fickle_policy_collects_a_handoff_in_time(rides, starts, seed):
    random = np.random.default_rng(seed)

    class Fickle(Nearest):
        def plan(self, snapshot):
            is_fickle = snapshot.now_s < 4000 and random.random() < 0.2
            return fickle_plan(snapshot, random) if is_fickle else super().plan(snapshot)

    settings = {"policy": Fickle, "max_handoffs": 2, "max_standing_s": 250, "tick_s": 20}
    scenario = plain_scenario(rides, starts, **settings)
    assert_collected_in_time(scenario, simulate(scenario)[1])


@settings(max_examples=examples(50))
@given(rides, starts, st.integers(0, 1000))
def test_commands_that_cross_reports_on_the_way_lose_nobody(rides, starts, seed):
    scenario = plain_scenario(rides, starts, policy="nearest", max_handoffs=3, tick_s=25)
    simulator, nearest = Run(scenario).simulator, scenario.make_policy()
    dispatcher = Dispatcher(scenario.settings, scenario.site)
    random = np.random.default_rng(seed)
    report = simulator.tick()
    for tick in range(3000):
        # The fleet moves on while the policy solves, and again before its commands arrive.
        snapshot = dispatcher.snapshot(0)
        is_fickle = tick < 150 and random.random() < 0.3
        plan = fickle_plan(snapshot, random) if is_fickle else nearest.plan(snapshot)
        dispatcher.handle_report(report)
        dispatcher.apply(snapshot, plan)
        assert_consistent(dispatcher._ledger)
        report = simulator.tick()
        simulator.handle_commands(dispatcher.outbox().commands)
        if len(dispatcher._ledger.ended) == len(rides):
            break
    assert [rider.status for rider in simulator.record.riders.values()] == ["completed"] * len(
        rides
    )
    assert {ride.state for ride in dispatcher._ledger.ended.values()} == {RideState.COMPLETED}
    assert_physically_possible(scenario, simulator.stop())


def best_mean_journey_without_handoffs(scenario):
    """Over every share and order of the rides, with no time lost to ticks."""
    trips, stop_time_s = scenario.trips, scenario.settings.stop_time_s
    starts = Run(scenario).simulator.poses().position

    def total_s(owners, order):
        journeys_s, free = 0, [(0, start) for start in starts]
        for ride in order:
            free_s, place = free[owners[ride]]
            origin, destination = trips.origin[ride], trips.destination[ride]
            arrival_s = free_s + scenario.travel.seconds(place, origin) + stop_time_s
            arrival_s += scenario.travel.seconds(origin, destination)
            free[owners[ride]] = arrival_s + stop_time_s, destination
            journeys_s += arrival_s
        return journeys_s

    plans = product(product(range(len(starts)), repeat=len(trips)), permutations(range(len(trips))))
    return min(total_s(*plan) for plan in plans) / len(trips)


@pytest.mark.parametrize("policy", ["regional", "horizon"])
def test_the_handoff_scenario_beats_every_plan_without_one(policy):
    scenario = Scenario.load("handoff", {"policy": policy})
    summary, record = simulate(scenario)
    (changed,) = (ride_id for ride_id, rider in record.riders.items() if rider.handoffs)
    assert len({leg.vehicle_id for leg in record.legs if leg.ride_id == changed}) == 2
    assert summary["mean_journey_s"] < best_mean_journey_without_handoffs(scenario) - 60


def downtown(policy):
    given = {
        "trips": shared_data("trips/downtown-2012-03-19.csv"),
        "history": shared_data("trips/downtown-2012-03-01.csv"),
        "start": "07:00",
        "end": "11:00",
        "vehicles": 35,
        "policy": policy,
    }
    scenario = Scenario.load(None, parse_settings(given))
    summary, record = simulate(scenario)
    assert summary["completed"] == 1023
    assert_physically_possible(scenario, record)
    return summary


def test_on_real_trips_regional_beats_nearest():
    nearest = downtown("nearest")
    # An independent simulator of the same travel model gives 1,495 s.
    assert nearest["mean_wait_s"] == pytest.approx(1495, rel=0.1)
    assert downtown("regional")["mean_journey_s"] < nearest["mean_journey_s"] / 2


@pytest.mark.parametrize("policy", ["horizon", "nearest"])
def test_in_the_faults_scenario_every_ride_ends_once_and_rightly(policy):
    scenario = Scenario.load("faults", parse_settings({"end": "08:00", "policy": policy}))
    summary, record = simulate(scenario)
    assert {"completed", "cancelled", "no_show"} <= summary["statuses"].keys()
    for rider in record.riders.values():
        assert [state.name.lower() for state in rider.told] == [rider.status] or rider.has_cancelled
        assert rider.status in ("completed", "expired") or rider.is_absent or rider.has_cancelled
    assert_physically_possible(scenario, record)
