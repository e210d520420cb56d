"""Solve one instance of the paper's model, and print its first step as JSON."""

import json
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, metavar="PROBLEM.json")
    parser.add_argument(
        "--method",
        choices=["lp", "rounded", "published", "ilp"],
        default="rounded",
        help="lp: the relaxation. rounded (the default): a rounding that cannot stall. "
        "published: the paper's rounding, made feasible. ilp: the integer optimum.",
    )


def run(options: Namespace) -> int:
    from amod_dispatch.errors import located
    from amod_dispatch.io.files import read_json_object
    from amod_dispatch.policies.regional.methods import METHODS
    from amod_dispatch.policies.regional.model import objective
    from amod_dispatch.policies.regional.problem_file import describe_step, parse_problem

    with located(options.problem):
        problem = parse_problem(read_json_object(options.problem))
    started_s = time.perf_counter()
    steps = METHODS[options.method](problem)
    seconds = time.perf_counter() - started_s
    figures = {"objective": round(objective(problem, steps), 9), "seconds": round(seconds, 6)}
    print(json.dumps(figures | describe_step(problem.network, steps[0])))
    return 0
