"""Times column generation against the model written out in full, on the same instances.

Run with: python -m benchmarks.column_generation
"""

import statistics
import time
from functools import partial

import numpy as np

from amod_dispatch.city.regions import Regions, lattice
from amod_dispatch.policies.regional.full_model import solve_in_full
from amod_dispatch.policies.regional.methods import METHODS
from amod_dispatch.policies.regional.model import Groups, Network, Problem, objective

SIZES = [(10, 8, 30), (30, 10, 500), (60, 12, 3000)]
SEEDS = range(5)


def instance(regions: int, horizon: int, fleet: int, seed: int) -> Problem:
    """A random problem: regions on a square, with as many passengers as vehicles."""
    random = np.random.default_rng(seed)
    square = random.permutation(lattice(np.array([[0.0, 0.0], [1.0, 1.0]])))
    graph = Regions.around(square, regions).graph
    vehicles = random.multinomial(fleet, np.full(regions, 1 / regions))
    pairs = 1 - np.eye(regions)
    passengers = random.multinomial(fleet, pairs.ravel() / pairs.sum()).reshape(pairs.shape)
    return Problem(Network(graph), vehicles, Groups.from_counts(passengers), horizon, 0.1, 0.01)


def main() -> None:
    print("| Regions, horizon, vehicles | In full | Column generation | Ratio: median (least) |")
    print("|---|---|---|---|")
    for size in SIZES:
        seconds = []
        for problem in map(partial(instance, *size), SEEDS):
            optima = []
            for solve in (solve_in_full, METHODS["lp"]):
                started = time.perf_counter()
                steps = solve(problem)
                seconds.append(time.perf_counter() - started)
                optima.append(objective(problem, steps))
            if abs(optima[0] - optima[1]) > 1e-6:
                raise SystemExit(f"The optima differ at {size}: {optima}")
        full, generated = np.reshape(seconds, (-1, 2)).T
        ratios = full / generated
        print(
            f"| {', '.join(map(str, size))} | {statistics.median(full):.3f} s "
            f"| {statistics.median(generated):.3f} s "
            f"| {statistics.median(ratios):.0f} ({ratios.min():.0f}) |"
        )


if __name__ == "__main__":
    main()
