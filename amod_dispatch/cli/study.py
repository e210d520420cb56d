"""Run a YAML grid of scenarios, policies, fleet sizes, settings and seeds. It can be resumed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from amod_dispatch.cli.options import add_cluster_flags


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.yaml")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="PATH",
        help="The folder for the results. Runs that are finished there are not made again. "
        "Default: runs/STUDY.",
    )
    add_cluster_flags(parser)


def run(options: Namespace) -> int:
    from amod_dispatch.io.files import results_folder
    from amod_dispatch.pages.comparison import write_comparison
    from amod_dispatch.pages.page import describe_report
    from amod_dispatch.studies.archive import Archive
    from amod_dispatch.studies.cluster import Cluster
    from amod_dispatch.studies.study import check_files, describe, run_study
    from amod_dispatch.studies.study_file import read_study

    cells = read_study(options.study)
    check_files(cells)
    folder = results_folder(options.out or Path("runs", options.study.stem))
    with Cluster(options.scheduler, options.jobs) as cluster:
        archive = Archive(folder, cluster)
        rows = run_study(cells, archive, folder)
    print(describe(rows))
    print(f"\nRuns      {len(rows):,}, of which {archive.reused:,} were finished before")
    print(f"Table     {folder / 'runs.csv'}\n{describe_report(write_comparison(folder))}")
    return 0
