"""Makes many runs on a cluster, and collects their results."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from amod_dispatch.record.runs_table import RunResult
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
    """Plans a run for each combination of seed, fleet size and policy."""
    named: dict[str, Any] = {}
    for number, policy in enumerate(policies, 1):
        # Two classes may have one name.
        name = replace(base, policy=policy).policy_name
        named[f"{name} ({number})" if name in named else name] = policy
    runs = []
    # Seed by seed, so that an interrupted study is still a fair one.
    for offset, fleet, name in product(range(seeds), fleets, named):
        chosen = {"seed": (base.seed + offset) % 2**32, "vehicles": fleet, "policy": named[name]}
        runs.append(PlannedRun({"policy": name}, replace(base, **chosen)))
    return runs


@dataclass
class Study:
    """Makes runs, or takes them from the `finished` ones, and collects their results."""

    cluster: Cluster
    finished: FinishedRuns | None = None
    results: list[RunResult] = field(default_factory=list)
    reused: int = 0

    def run(self, runs: Sequence[PlannedRun]) -> list[RunResult]:
        """Makes a study's unfinished runs, and adds to `results` even if interrupted."""
        ended = {}
        for index, run in enumerate(runs):
            if self.finished and (result := self.finished.read(run.settings)):
                ended[index] = result
        self.reused += len(ended)
        left = {index: run.settings for index, run in enumerate(runs) if index not in ended}
        try:
            for index, result in self.cluster.run(left):
                ended[index] = result
                if self.finished:
                    self.finished.write(left[index], result)
        finally:
            results = [_labelled(ended[index], runs[index]) for index in sorted(ended)]
            self.results += results
        return results


def _labelled(result: RunResult, run: PlannedRun) -> RunResult:
    labels = {**run.labels, "vehicles": result.summary["vehicles"], "seed": run.settings.seed}
    return replace(result, labels=labels)
