"""Takes a run to its end, shows it in a terminal, and keeps its results however it ends."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from threading import Event, current_thread, main_thread
from typing import Any

from tqdm import tqdm

from amod_dispatch.io.results_folder import Results, ResultsFolder, new_results_path
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.pages.page import REPORT, describe_report
from amod_dispatch.pages.report import write_report
from amod_dispatch.program import stop_signals
from amod_dispatch.record.summary import describe
from amod_dispatch.record.write_folder import RUN_FILES
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.input_files import inputs_of

_RUN = Results("run", (*RUN_FILES, REPORT))


def follow(run: Run, steps: Iterable[object]) -> int:
    """Completes a run as a command does, always into a folder, and returns an exit status."""
    out = run.scenario.settings.out or new_results_path()
    return int(complete(run, steps, out, verbose=True)["interrupted"])


def complete(run: Run, steps: Iterable[object], out: Path | None, verbose: bool) -> dict[str, Any]:
    """Steps a simulation to its end, writes its run folder if any, and returns its summary.

    If `verbose`, it shows progress and prints the results, and Ctrl-C ends the run early.
    """
    folder = ResultsFolder(out, _RUN, inputs_of([run.scenario.settings])) if out else None
    heeds_signals = verbose and current_thread() is main_thread()
    with stop_signals() if heeds_signals else nullcontext(Event()) as stop:
        try:
            for _ in _with_progress_bar(run, steps) if verbose else steps:
                run.stamp_plans()
                if stop.is_set():
                    break
        finally:
            summary = run.finish()
            lines = [describe(summary), named_lines(run.scenario.inputs.notes)]
            try:
                if folder:
                    lines += _save(run, summary, folder)
            finally:
                if verbose:
                    print(*filter(None, lines), sep="\n", flush=True)
    if summary["interrupted"]:
        print("Interrupted: the results so far have been kept.", file=sys.stderr)
    return summary


def _save(run: Run, summary: dict[str, Any], folder: ResultsFolder) -> list[str]:
    """Writes the run folder with its report, and returns the lines that say where they are."""
    with folder.replacing() as new:
        write_report(new, run.save(new, summary))
    return [named_lines({"Results": folder.path}), describe_report(folder.path / REPORT)]


def _with_progress_bar(run: Run, steps: Iterable[object]) -> Iterator[None]:
    simulator = run.simulator
    with tqdm(total=simulator.total_rides, unit=" rides", leave=False, disable=None) as bar:
        for _ in steps:
            hours, minutes = divmod(int(simulator.now_s // 60), 60)
            bar.set_description_str(f"{hours % 24:02}:{minutes:02}", refresh=False)
            bar.update(simulator.record.ended - bar.n)
            yield
