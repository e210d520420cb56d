"""Runs a study's grid, and writes its table."""

from collections.abc import Sequence
from pathlib import Path

from amod_dispatch.record.estimates import Estimate
from amod_dispatch.runs.run import check_inputs
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.studies.archive import Archive
from amod_dispatch.studies.comparison import SHOWN
from amod_dispatch.studies.input_files import files_of
from amod_dispatch.studies.study_file import Cell
from amod_dispatch.studies.table import OUTCOMES, Row, write_results
from amod_dispatch.studies.text_table import text_table
from amod_dispatch.studies.trials import Trial


def check_files(cells: Sequence[Cell]) -> None:
    """Reads each set of files once, so that a bad one is refused before any work is done."""
    distinct = {tuple(files_of(cell.settings).items()): cell.settings for cell in reversed(cells)}
    for settings in distinct.values():
        check_inputs(Scenario(settings))


def run_study(cells: Sequence[Cell], archive: Archive, folder: Path) -> list[Row]:
    """Writes the rows of the finished runs, even if it is interrupted."""
    trials: dict[int, Trial] = {}
    try:
        for index, trial in archive.run([cell.settings for cell in cells]):
            trials[index] = trial
    finally:
        rows: list[Row] = [(cells[index].labels, trials[index]) for index in sorted(trials)]
        if rows:
            write_results(folder, rows, OUTCOMES)
    return rows


def describe(rows: Sequence[Row]) -> str:
    """The means over the seeds."""
    groups: dict[tuple[object, ...], list[Trial]] = {}
    for labels, trial in rows:
        groups.setdefault(
            tuple({**labels, "vehicles": trial.summary["vehicles"]}.values()), []
        ).append(trial)
    lines = (
        [*labels]
        + [
            format(Estimate.of(t.summary[key] for t in trials), spec)
            for key, (_, spec) in SHOWN.items()
        ]
        for labels, trials in groups.items()
    )
    return text_table(
        [*{**rows[0][0], "vehicles": ""}, *(title for title, _ in SHOWN.values())], lines
    )
