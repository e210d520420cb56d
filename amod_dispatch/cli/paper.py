"""Repeat the paper's experiments with every policy."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_flag, add_study_flags, given_settings
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.settings import DECLARED


def configure(parser: ArgumentParser) -> None:
    add_study_flags(parser, default_seeds="10")
    add_flag(parser, DECLARED["out"])


def run(options: Namespace) -> int:
    from amod_dispatch.io.write_files import results_folder
    from amod_dispatch.studies.cluster import Cluster
    from amod_dispatch.studies.paper import run_experiments

    folder = results_folder(given_settings(options).get("out"))
    with Cluster(options.scheduler, options.jobs) as cluster:
        print(run_experiments(folder, options.seeds or 10, cluster))
    print(named_lines({"Results": folder}))
    return 0
