"""Repeat the paper's experiments with every policy."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_flag, add_study_flags, given_settings
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.settings import DECLARED


def configure(parser: ArgumentParser) -> None:
    add_study_flags(parser, default_seeds="10")
    add_flag(parser, DECLARED["out"])


def run(options: Namespace) -> int:
    from amod_dispatch.io.results_folder import ResultsFolder, new_results_path
    from amod_dispatch.studies.cluster import Cluster
    from amod_dispatch.studies.paper import EXPERIMENTS, run_experiments

    folder = ResultsFolder(given_settings(options).get("out") or new_results_path(), EXPERIMENTS)
    with Cluster(options.scheduler, options.jobs) as cluster:
        print(run_experiments(folder, options.seeds or 10, cluster))
    print(named_lines({"Results": folder.path}))
    return 0
