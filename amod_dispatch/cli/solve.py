"""Solve one instance of the paper's model, and print its first step as JSON."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, metavar="PROBLEM.json", help="The problem file.")
    parser.add_argument(
        "--method",
        choices=["lp", "rounded", "published", "ilp"],
        default="rounded",
        help="lp: the relaxation. rounded (the default): a rounding that cannot stall. "
        "published: the paper's rounding, made feasible. ilp: the integer optimum.",
    )


def run(options: Namespace) -> int:
    from amod_dispatch.api import solve

    solve(options.problem, method=options.method, verbose=True)
    return 0
