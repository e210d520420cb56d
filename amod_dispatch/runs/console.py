"""Follows a run in a terminal, and keeps its results however it ends."""

import sys
from collections.abc import Iterable

from tqdm import tqdm

from amod_dispatch.io.files import results_folder
from amod_dispatch.pages.page import describe_report
from amod_dispatch.pages.report import write_report
from amod_dispatch.program import stop_signals
from amod_dispatch.record.summary import describe
from amod_dispatch.runs.run import Run


def follow(run: Run, steps: Iterable[object]) -> int:
    """Takes the steps under a progress bar, writes the run folder, and returns an exit status."""
    simulator, folder = run.simulator, results_folder(run.scenario.settings.out)
    with stop_signals() as stop:
        try:
            with tqdm(total=simulator.total_rides, unit=" rides", leave=False, disable=None) as bar:
                for _ in steps:
                    run.date_plans()
                    hours, minutes = divmod(int(simulator.now_s // 60), 60)
                    bar.set_description_str(f"{hours % 24:02}:{minutes:02}", refresh=False)
                    bar.update(simulator.record.ended - bar.n)
                    if stop.is_set():
                        break
        finally:
            summary = run.finish()
            log = run.save(folder, summary)
            print(describe(summary))
            for name, text in {**run.scenario.inputs.notes, "Results": folder}.items():
                print(f"{name:<9} {text}", flush=True)
            print(describe_report(write_report(folder, log)), flush=True)
    if summary["interrupted"]:
        print("Interrupted: the results so far have been kept.", file=sys.stderr)
    return int(summary["interrupted"])
