"""Run a YAML grid of scenarios, policies, fleet sizes, settings and seeds. It can be resumed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from amod_dispatch.cli.options import add_cluster_flags
from amod_dispatch.io.terminal import named_lines


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.yaml", help="The study file.")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="PATH",
        help="The folder for the results. Runs that are finished there are not made again. "
        "Default: runs/STUDY.",
    )
    add_cluster_flags(parser)


def run(options: Namespace) -> int:
    from amod_dispatch.io.results_folder import ResultsFolder
    from amod_dispatch.pages.page import REPORT, describe_report
    from amod_dispatch.record.runs_table import RUNS
    from amod_dispatch.scenario.input_files import inputs_of
    from amod_dispatch.studies.cluster import Cluster
    from amod_dispatch.studies.finished_runs import FinishedRuns
    from amod_dispatch.studies.means import study_table
    from amod_dispatch.studies.study import Study
    from amod_dispatch.studies.study_file import check_files, read_study
    from amod_dispatch.studies.study_folder import STUDY, saving

    runs = read_study(options.study)
    check_files(runs)
    out = options.out or Path("runs", options.study.stem)
    folder = ResultsFolder(out, STUDY, [options.study, *inputs_of(run.settings for run in runs)])
    cluster = Cluster(options.scheduler, options.jobs)
    study = Study(cluster, FinishedRuns(out / "finished"))
    with saving(study, folder), cluster:
        print(study_table(study.run(runs)), end="\n\n")
    made = f"{len(runs):,}, of which {study.reused:,} were finished before"
    print(named_lines({"Runs": made, "Table": out / RUNS}))
    print(describe_report(out / REPORT))
    return 0
