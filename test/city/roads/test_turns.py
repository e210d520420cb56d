from heapq import heappop, heappush
from itertools import pairwise

import numpy as np
import pytest

from amod_dispatch.city.roads.network import RoadNetwork
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.city.roads.turns import Restriction


def restricted_town(seed, side=5, block_m=100.0, count=25):
    """A crooked grid with some one-way streets, and restrictions along random walks."""
    random, node = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    position = np.column_stack(np.divmod(node.ravel(), side)) + random.uniform(0, 0.3, (side**2, 2))
    pairs = np.hstack([[n[:-1].ravel(), n[1:].ravel()] for n in (node, node.T)])
    tail, head = np.hstack([pairs, pairs[::-1]])[:, random.random(2 * pairs.shape[1]) > 0.15]
    seconds, restrictions = random.uniform(5, 40, len(tail)), []
    for first in random.choice(tail, count):
        walk = [int(first)]
        while len(walk) < random.choice([3, 3, 5]) and walk[-1] in tail:
            walk.append(int(random.choice(head[tail == walk[-1]])))
        if len(walk) > 2:
            restrictions.append(Restriction(tuple(walk), random.random() < 0.2))
    network = RoadNetwork(position * block_m, tail, head, seconds, restrictions=restrictions)
    edges = dict(zip(zip(tail.tolist(), head.tolist(), strict=True), seconds, strict=True))
    return RoadTravel(network, 1), edges, restrictions


def may_end(path, restrictions):
    """Whether the path's last step is lawful."""
    required = {}
    for nodes, is_mandatory in restrictions:
        if not is_mandatory and path[-len(nodes) :] == nodes:
            return False
        for length in range(2, len(nodes) * is_mandatory):
            if path[-length - 1 : -1] == nodes[:length]:
                required.setdefault(length, set()).add(nodes[length])
    return all(path[-1] in nodes for nodes in required.values())


def quickest_s(start, edges, restrictions):
    """The time to each node that can be driven on from, by a search that never turns round."""
    queue, seen, best = [(0.0, (start,))], set(), {}
    while queue:
        time_s, path = heappop(queue)
        if path not in seen:
            seen.add(path)
            for (tail, head), edge_s in edges.items():
                is_onward = tail == path[-1] and path[-2:-1] != (head,)
                if is_onward and may_end((*path, head), restrictions):
                    best.setdefault(tail, time_s)
                    heappush(queue, (time_s + edge_s, (*path, head)[-4:]))
    return best


@pytest.mark.parametrize("block_m", [100, 20])
@pytest.mark.parametrize("seed", range(4))
def test_routes_are_lawful_and_take_the_planners_times(seed, block_m):
    travel, edges, restrictions = restricted_town(seed, block_m=block_m)
    network, random = travel.network, np.random.default_rng(seed)
    on_streets = travel.onto_streets(random.uniform(0, 4 * block_m, (30, 2)))
    starts, ends = random.choice(np.vstack([on_streets, network.position]), (2, 60))
    for start, end, seconds in zip(starts, ends, travel.seconds(starts, ends), strict=True):
        route = travel.timed_route(tuple(start), tuple(end))
        assert route.time_s[-1] == pytest.approx(seconds, abs=1e-3)
        path = network.kept[network.original[route.nodes]].tolist()
        is_driven = np.diff(route.time_s)[1:-1] > 1e-6
        driven = [edge for edge, counts in zip(pairwise(path), is_driven, strict=True) if counts]
        assert all(edge in edges for edge in driven)
        path = (*(tail for tail, _ in driven[:1]), *(head for _, head in driven))
        assert all(may_end(path[:length], restrictions) for length in range(3, len(path) + 1))


@pytest.mark.parametrize("seed", range(3))
def test_no_lawful_route_is_quicker(seed):
    travel, edges, restrictions = restricted_town(seed, count=12)
    network = travel.network
    # A street from which no lawful route leads back has been left out.
    kept = network.kept[network.original[np.transpose(network.graph.nonzero())]].tolist()
    edges = {edge: seconds for edge, seconds in edges.items() if list(edge) in kept}
    table_s = travel.seconds_table(network.position, network.position)
    for start, row_s in list(zip(network.kept.tolist(), table_s, strict=True))[::5]:
        best_s = quickest_s(start, edges, restrictions)
        assert (row_s <= [best_s.get(node, np.inf) + 1e-3 for node in network.kept]).all()


def test_regions_cover_restricted_junctions():
    travel, *_ = restricted_town(0)
    stops = travel.network.position[travel.network.is_restricted][::4]
    regions, places = travel.regions(stops), travel.network.position
    there_s, back_s = (
        travel.seconds_table(*ends) for ends in ((places, regions.stops), (regions.stops, places))
    )
    assert regions.locate(places).tolist() == (there_s + back_s.T).argmin(axis=1).tolist()
