"""Measures how far each rounding ends from the integer optimum.

Run with: python -m benchmarks.rounding_gap
"""

import numpy as np

from amod_dispatch.policies.regional.methods import METHODS
from amod_dispatch.policies.regional.model import objective
from benchmarks.column_generation import instance

SIZES = [(10, 8, 20), (20, 8, 100)]
SEEDS = range(30)
COMPARED = ("lp", "rounded", "published")


def main() -> None:
    print("| Regions, horizon, vehicles | " + " | ".join(f"`{name}`" for name in COMPARED) + " |")
    print("|---|---|---|---|")
    for size in SIZES:
        gaps = []
        for seed in SEEDS:
            problem = instance(*size, seed)
            values = {name: objective(problem, solve(problem)) for name, solve in METHODS.items()}
            gaps.append([values[name] / values["ilp"] - 1 for name in COMPARED])
        cells = (f"{gap.mean():+.2%} ({np.abs(gap).max():.2%})" for gap in np.transpose(gaps))
        print(f"| {', '.join(map(str, size))} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
