"""Run the dispatcher and a simulated fleet in one process, without ROS."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_scenario_flags, api_keywords
from amod_dispatch.program import exempt_imports_from_gc


def configure(parser: ArgumentParser) -> None:
    add_scenario_flags(parser)


def run(options: Namespace) -> int:
    from amod_dispatch.api import simulate

    exempt_imports_from_gc()
    return int(simulate(**api_keywords(options)).summary["interrupted"])
