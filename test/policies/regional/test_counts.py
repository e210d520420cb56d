import networkx as nx
import numpy as np

from amod_dispatch.policies.regional.counts import ProblemBuilder, group_trips
from amod_dispatch.policies.regional.model import Network
from amod_dispatch.policies.regional.policy import Regional
from test.support import plain_scenario, simulate

HOPS = Network(nx.path_graph(10)).hops


def test_few_trips_keep_their_own_groups():
    trips = np.array([[0, 1, 0], [0, 9, 0], [0, 1, 0], [0, 1, 1]])
    kinds, group = group_trips(trips, HOPS, most=3)
    assert (kinds[group] == trips).all()


def test_a_light_group_joins_the_most_similar_of_its_region():
    trips = np.array([[0, 1, 0]] * 3 + [[0, 9, 0]] * 2 + [[0, 8, 0]])
    kinds, group = group_trips(trips, HOPS, most=2)
    assert kinds[group[-1]].tolist() == [0, 9, 0]


def test_a_long_queue_makes_few_groups_and_nobody_changes_region():
    trips = np.random.default_rng(0).integers((10, 10, 4), size=(2000, 3))
    trips[trips[:, 0] == 7, 2] = 0
    kinds, group = group_trips(trips, HOPS, most=20)
    assert len(kinds) <= 20 + len(HOPS)
    assert (kinds[group, 0] == trips[:, 0]).all()
    assert np.bincount(group).min() > 0


def test_riders_on_board_are_not_passengers_but_their_vehicles_join_later():
    problems = []

    class Watched(Regional):
        def __init__(self, context):
            super().__init__(context)
            self.builder = ProblemBuilder(context, self.regions)

        def plan(self, snapshot):
            if snapshot.now_s == 50:
                problems.append(self.builder.count(snapshot).problem)
            return super().plan(snapshot)

    stops = [(2000 * k, 0) for k in range(5)]
    rides = [(0, stops[0], stops[3])] * 20 + [(50, stops[0], stops[4])]
    simulate(plain_scenario(rides, [stops[0]] * 20, stops=stops, policy=Watched))
    (problem,) = problems
    # The waiting rider, and one rider on board who might be set down for them.
    assert problem.groups.destination.tolist() == [4, 3]
    assert problem.groups.count.tolist() == [1, 1]
    assert problem.vehicles.tolist() == [1, 0, 0, 0, 0]
    assert problem.joining[3, 3] == problem.joining.sum() == 19
