"""Measures how far each rounding ends from the integer optimum, where the LP's is fractional.

Run with: python -m benchmarks.rounding_gap
"""

import numpy as np

from amod_dispatch.io.terminal import text_table
from amod_dispatch.policies.regional.methods import METHODS
from amod_dispatch.policies.regional.model import objective
from amod_dispatch.policies.regional.rounding import is_whole
from benchmarks.column_generation import instance

SIZES = [(10, 8, 10), (16, 8, 30)]
SEEDS = range(200)
COMPARED = ("lp", "rounded", "published")


def main() -> None:
    rows = []
    for size in SIZES:
        gaps = []
        for problem in (instance(*size, seed) for seed in SEEDS):
            if not all(map(is_whole, METHODS["lp"](problem))):
                values = {name: objective(problem, run(problem)) for name, run in METHODS.items()}
                gaps.append([values[name] / values["ilp"] - 1 for name in COMPARED])
        # Without rounding, the solver's noise prints as -0.00%.
        by_method = np.round(gaps, 9).T + 0.0
        cells = (f"{gap.mean():+.2%} ({np.abs(gap).max():.2%})" for gap in by_method)
        rows.append([", ".join(map(str, size)), f"{len(gaps)} of {len(SEEDS)}", *cells])
    print(text_table(["Regions, horizon, vehicles", "Fractional", *COMPARED], rows))


if __name__ == "__main__":
    main()
