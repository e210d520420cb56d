"""Run the dispatcher and a simulated fleet in one process, without ROS."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import WITHOUT_ROS, add_scenario_flags, given_settings


def configure(parser: ArgumentParser) -> None:
    add_scenario_flags(parser, WITHOUT_ROS)


def run(options: Namespace) -> int:
    from amod_dispatch.runs.console import follow
    from amod_dispatch.runs.in_process import ticks
    from amod_dispatch.runs.run import Run
    from amod_dispatch.scenario.scenario import Scenario

    scenario = Scenario.load(options.scenario, given_settings(options))
    simulation = Run(scenario)
    return follow(simulation, ticks(simulation))
