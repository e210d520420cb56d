"""Makes many runs on a cluster, and keeps a table of their results."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from amod_dispatch.record.runs_table import FIGURES, RunResult, write_runs
from amod_dispatch.settings import Settings
from amod_dispatch.studies.cluster import Cluster
from amod_dispatch.studies.finished_runs import FinishedRuns


class PlannedRun(NamedTuple):
    """One run that a study is to make, with the labels that tell it from the others."""

    labels: dict[str, Any]
    settings: Settings


def grid(
    base: Settings, policies: Sequence[Any], fleets: Sequence[int], seeds: int
) -> list[PlannedRun]:
    """Plans each policy with each fleet size, seed by seed, so that a part is a fair sample."""
    named: dict[str, Any] = {}
    for number, policy in enumerate(policies, 1):
        # Two classes may have one name.
        name = replace(base, policy=policy).policy_name
        named[f"{name} ({number})" if name in named else name] = policy
    return [
        PlannedRun(
            {"policy": name}, replace(base, seed=seed % 2**32, vehicles=fleet, policy=policy)
        )
        for seed, fleet, (name, policy) in product(
            range(base.seed, base.seed + seeds), fleets, named.items()
        )
    ]


class Study:
    """Collects the results of runs, and writes the named `figures` of each to the `table` file."""

    def __init__(
        self,
        cluster: Cluster,
        table: Path | None,
        figures: Sequence[str] = FIGURES,
        finished: FinishedRuns | None = None,
    ) -> None:
        self._cluster, self._finished = cluster, finished
        self._table, self._figures = table, figures
        self.results: list[RunResult] = []
        self.reused = 0

    def run(self, runs: Sequence[PlannedRun]) -> list[RunResult]:
        """Makes the runs that are not yet finished, and writes the table even if interrupted."""
        ended = {}
        for index, run in enumerate(runs):
            if self._finished and (result := self._finished.read(run.settings)):
                ended[index] = result
        self.reused += len(ended)
        left = {index: run.settings for index, run in enumerate(runs) if index not in ended}
        try:
            for index, result in self._cluster.run(left):
                ended[index] = result
                if self._finished:
                    self._finished.write(left[index], result)
        finally:
            results = [_labelled(ended[index], runs[index]) for index in sorted(ended)]
            self.results += results
            if self._table and self.results:
                write_runs(self._table, self.results, self._figures)
        return results


def _labelled(result: RunResult, run: PlannedRun) -> RunResult:
    labels = {**run.labels, "vehicles": result.summary["vehicles"], "seed": run.settings.seed}
    return replace(result, labels=labels)
