"""Find the smallest fleet that meets a mean or a 95th-percentile wait."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import (
    WITHOUT_ROS,
    add_scenario_flags,
    add_study_flags,
    given_settings,
    seed_count,
)
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.settings.kinds import Number

_TARGETS = {"mean_wait_s": "--mean-wait", "p95_wait_s": "--p95-wait"}
_LARGEST_FLEET = 100_000


def configure(parser: ArgumentParser) -> None:
    def seconds(text: str) -> float:
        return Number(0.001, 10**7).parse(text)

    for key, flag in _TARGETS.items():
        what = "The mean wait" if key == "mean_wait_s" else "The 95th-percentile wait"
        parser.add_argument(
            flag, dest=key, type=seconds, metavar="S", help=f"{what} may be this long."
        )
    add_study_flags(parser, seeds="Default: 5, or 1 when replaying trips without travel noise.")
    add_scenario_flags(parser, WITHOUT_ROS, leave_out=["vehicles"])


def run(options: Namespace) -> int:
    from amod_dispatch.io.files import results_folder
    from amod_dispatch.pages.comparison import write_comparison
    from amod_dispatch.pages.page import describe_report
    from amod_dispatch.policies.registry import find_policy
    from amod_dispatch.runs.run import check_inputs
    from amod_dispatch.scenario.scenario import Scenario, enough_vehicles
    from amod_dispatch.studies.archive import Archive
    from amod_dispatch.studies.cluster import Cluster
    from amod_dispatch.studies.comparison import Comparison, grid
    from amod_dispatch.studies.sizing import meets, smallest_fleet
    from amod_dispatch.studies.table import OUTCOMES, write_results

    targets_s = {key: value for key in _TARGETS if (value := getattr(options, key))}
    if not targets_s:
        raise InputError(f"give a target with {' or '.join(_TARGETS.values())}")
    scenario = Scenario.load(options.scenario, given_settings(options))
    settings, trips = scenario.settings, scenario.trips
    find_policy(settings.policy)
    check_inputs(scenario)
    folder, tried = results_folder(settings.out), Comparison()
    seeds = seed_count(options, settings)

    def are_enough(fleets: list[int]) -> list[bool]:
        tried.add(archive.run(grid(settings, [settings.policy_name], fleets, seeds)))
        return [meets(tried.of(settings.policy_name, fleet), targets_s) for fleet in fleets]

    # With a vehicle for every rider, more cannot help.
    most = min(len(trips), _LARGEST_FLEET)
    try:
        with Cluster(options.scheduler, options.jobs) as cluster:
            archive = Archive(folder, cluster)
            guess = enough_vehicles(trips, scenario.travel, settings)
            fleet = smallest_fleet(are_enough, guess, most)
    finally:
        write_results(folder, tried.rows(), OUTCOMES)
    print(f"{tried.table()}\n\nRuns      {folder / 'runs.csv'}")
    print(describe_report(write_comparison(folder)))
    if fleet is None:
        raise RunError(f"even {most:,} vehicles do not meet the target")
    print(
        f"Fleet     {fleet:,} vehicles meet the target"
        + f", and {fleet - 1:,} do not" * (fleet > 1)
    )
    return 0
