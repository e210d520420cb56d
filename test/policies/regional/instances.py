import networkx as nx
import numpy as np

from amod_dispatch.policies.regional.model import Groups, Network, Problem, propagate


def instance(graph, vehicles, passengers, horizon, lambda1=0.1, lambda2=0.01, **options):
    counts = np.zeros((len(graph), len(graph)))
    for origin, destination, count in passengers:
        counts[origin, destination] += count
    groups = Groups.from_counts(counts)
    return Problem(Network(graph), np.array(vehicles), groups, horizon, lambda1, lambda2, **options)


def random_instance(seed, most_regions=8):
    random = np.random.default_rng(seed)
    regions = int(random.integers(1, most_regions + 1))
    graph = nx.empty_graph(regions)
    graph.add_edges_from((region, int(random.integers(region))) for region in range(1, regions))
    graph.add_edges_from(random.integers(regions, size=(random.integers(regions), 2)).tolist())
    passengers = [
        (*random.integers(regions, size=2), random.integers(1, 4))
        for _ in range(random.integers(3 * regions))
    ]
    return instance(
        graph,
        random.poisson(random.choice([0.4, 1, 3]), regions),
        passengers,
        horizon=int(random.integers(1, 8)),
        lambda1=random.choice([0, 0.1, 0.1, 2]),
        lambda2=random.choice([0, 0.01, 0.01, 1.5]),
        idle_is_waste=bool(seed % 4),
    )


def assert_feasible(problem, steps, whole):
    network, vehicles, passengers = problem.network, problem.vehicles * 1.0, problem.passengers
    assert len(steps) == problem.horizon
    for step in steps:
        for flow in (step.carry, step.rebalance):
            assert flow.min() >= 0
            assert not flow[~network.is_move].any()
            assert not whole or (flow == flow.round()).all()
        for region in range(network.size):
            leaving = network.tail == region
            assert (step.carry[leaving].sum(axis=0) <= passengers[region] + 1e-6).all()
            driving = step.carry[leaving].sum() + step.rebalance[leaving].sum()
            assert driving <= vehicles[region] + 1e-6
        vehicles, passengers = propagate(network, vehicles, passengers, step)
