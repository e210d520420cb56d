"""Run several policies and fleet sizes on the same requests and seeds."""

from argparse import ArgumentParser, Namespace
from typing import Any

from amod_dispatch.cli.options import (
    WITHOUT_ROS,
    add_scenario_flags,
    add_study_flags,
    given_settings,
    seed_count,
)
from amod_dispatch.errors import InputError
from amod_dispatch.settings import DECLARED


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--policies",
        "--policy",
        nargs="+",
        default=["horizon,matching,nearest"],
        metavar="NAME",
        help="The others are measured against the first. Default: horizon matching nearest.",
    )
    parser.add_argument(
        "--vehicles",
        dest="fleets",
        nargs="+",
        default=[],
        metavar="N",
        help="Fleet sizes. Default: the scenario's.",
    )
    add_study_flags(parser, seeds="Default: 5, or 1 when replaying trips without travel noise.")
    add_scenario_flags(parser, WITHOUT_ROS, leave_out=["policy", "vehicles"])


def run(options: Namespace) -> int:
    from amod_dispatch.io.files import results_folder
    from amod_dispatch.pages.comparison import write_comparison
    from amod_dispatch.pages.page import describe_report
    from amod_dispatch.policies.registry import find_policy
    from amod_dispatch.runs.run import check_inputs
    from amod_dispatch.scenario.scenario import Scenario
    from amod_dispatch.studies.cluster import Cluster
    from amod_dispatch.studies.comparison import Comparison, grid
    from amod_dispatch.studies.table import OUTCOMES, TIMINGS, write_results

    policies = _listed(options.policies, "policy")
    for policy in policies:
        find_policy(policy)
    scenario = Scenario.load(options.scenario, given_settings(options))
    fleets = _listed(options.fleets, "vehicles") or [scenario.fleet_size]
    check_inputs(scenario)
    settings, seeds = scenario.settings, seed_count(options, scenario.settings)

    folder, comparison = results_folder(settings.out), Comparison()
    try:
        with Cluster(options.scheduler, options.jobs) as cluster:
            comparison.add(cluster.run(grid(settings, policies, fleets, seeds)))
    finally:
        write_results(folder, comparison.rows(), OUTCOMES + TIMINGS)
    print(comparison.table())
    if seeds > 1:
        print(f"\nMeans of {seeds} seeds, with 95% confidence intervals.")
    print(f"\nRuns      {folder / 'runs.csv'}\n{comparison.plot(folder / 'comparison.png')}")
    print(describe_report(write_comparison(folder)))
    return 0


def _listed(words: list[str], name: str) -> list[Any]:
    """Values may be separated by spaces or by commas."""
    setting, items = DECLARED[name], ",".join(words).replace(",", " ").split()
    if words and not items:
        raise InputError(f"{setting.flag}: the list is empty")
    return list(dict.fromkeys(setting.parse(item, setting.flag) for item in items))
