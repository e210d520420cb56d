"""Writes a study's folder: the table of its runs, their digests, a report and perhaps a plot."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from amod_dispatch.io.results_folder import Results, ResultsFolder
from amod_dispatch.pages.comparison import write_comparison
from amod_dispatch.pages.page import REPORT
from amod_dispatch.record.digest import DIGESTS
from amod_dispatch.record.runs_table import FIGURES, RUNS, read_runs, write_runs
from amod_dispatch.studies.means import plot_comparison
from amod_dispatch.studies.study import Study

PLOT = "comparison.png"
STUDY = Results("study", (RUNS, DIGESTS, REPORT))
PLOTTED_STUDY = Results("study", (*STUDY.names, PLOT))


@contextmanager
def saving(
    study: Study, folder: ResultsFolder | None, figures: Sequence[str] = FIGURES
) -> Iterator[None]:
    """Writes the named figures of a study's finished runs at the end, even if it is interrupted."""
    try:
        yield
    finally:
        if folder and study.results:
            with folder.replacing() as new:
                write_runs(new / RUNS, study.results, figures)
                write_comparison(new, read_runs(new))
                if PLOT in folder.results.names:
                    plot_comparison(new / PLOT, study.results)
