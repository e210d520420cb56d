"""Rebuild the HTML report of a run, or of a comparison, from its folder."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from amod_dispatch.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="A folder with summary.json or runs.csv."
    )


def run(options: Namespace) -> int:
    from amod_dispatch.io.results_folder import Results, ResultsFolder
    from amod_dispatch.pages.comparison import write_comparison
    from amod_dispatch.pages.page import REPORT, describe_report
    from amod_dispatch.pages.report import write_report
    from amod_dispatch.record.read_folder import read_log
    from amod_dispatch.record.runs_table import read_runs

    folder = options.folder
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    marks = [path for path in (folder / "summary.json", folder / "runs.csv") if path.exists()]
    if not marks:
        raise InputError(f"{folder}: it has neither a run's summary.json nor a runs.csv")
    results = ResultsFolder(folder, Results("report", (REPORT,)))
    # A folder that holds both a run and a comparison gets the report of the newer.
    is_comparison = max(marks, key=lambda path: path.stat().st_mtime).name == "runs.csv"
    with results.replacing() as new:
        if is_comparison:
            write_comparison(new, read_runs(folder))
        else:
            write_report(new, read_log(folder))
    print(describe_report(folder / REPORT))
    return 0
