"""Several policies and fleet sizes, on the same requests and seeds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from amod_dispatch.record.estimates import Estimate
from amod_dispatch.settings import Settings
from amod_dispatch.studies.plots import Curves, Panel, draw
from amod_dispatch.studies.table import Row
from amod_dispatch.studies.text_table import text_table
from amod_dispatch.studies.trials import Trial

SHOWN = {
    "mean_wait_s": ("Mean wait (s)", ",.1f"),
    "p95_wait_s": ("95th percentile (s)", ",.0f"),
    "mean_journey_s": ("Mean journey (s)", ",.0f"),
    "empty_share": ("Empty share", ".3f"),
}


def grid(
    base: Settings, policies: Sequence[str], fleets: Sequence[int], seeds: int
) -> list[Settings]:
    """Seed by seed, so that an interrupted comparison is still a fair one."""
    return [
        replace(base, seed=(base.seed + offset) % 2**32, vehicles=fleet, policy=policy)
        for offset, fleet, policy in product(range(seeds), fleets, policies)
    ]


class Comparison:
    def __init__(self, trials: Iterable[Trial] = ()) -> None:
        self.trials = list(trials)

    def add(self, ended: Iterable[tuple[int, Trial]]) -> None:
        """In the order of their indices, and as many as there are if it is interrupted."""
        trials = {}
        try:
            for index, trial in ended:
                trials[index] = trial
        finally:
            self.trials += [trials[index] for index in sorted(trials)]

    def rows(self) -> list[Row]:
        return [({"policy": trial.summary["policy"]}, trial) for trial in self.trials]

    @property
    def policies(self) -> list[str]:
        return list(dict.fromkeys(trial.summary["policy"] for trial in self.trials))

    @property
    def fleets(self) -> list[int]:
        return sorted({trial.summary["vehicles"] for trial in self.trials})

    def of(self, policy: str, fleet: int) -> list[Trial]:
        return [
            t
            for t in self.trials
            if (t.summary["policy"], t.summary["vehicles"]) == (policy, fleet)
        ]

    def by_seed(self, key: str, policy: str, fleet: int) -> list[float]:
        return [trial.summary[key] for trial in self.of(policy, fleet)]

    def curves(self, key: str) -> Curves:
        return {
            policy: {fleet: Estimate.of(self.by_seed(key, policy, fleet)) for fleet in self.fleets}
            for policy in self.policies
        }

    def change(self, key: str, policy: str, rival: str, fleet: int) -> Estimate:
        """As a share of the rival's. Pairing by seed cancels the luck that the two share."""
        pairs = zip(self.by_seed(key, policy, fleet), self.by_seed(key, rival, fleet), strict=True)
        return Estimate.of(own / theirs - 1 for own, theirs in pairs if own is not None and theirs)

    def table(self) -> str:
        first, curves = self.policies[0], {key: self.curves(key) for key in SHOWN}
        header = ["Vehicles", "Policy", *(title for title, _ in SHOWN.values())]
        rows = [
            [
                f"{fleet:,}",
                policy,
                *(format(curves[key][policy][fleet], spec) for key, (_, spec) in SHOWN.items()),
                ""
                if policy == first
                else f"{self.change('mean_wait_s', policy, first, fleet):+.0%}",
            ]
            for fleet, policy in product(self.fleets, self.policies)
        ]
        if len(self.policies) == 1:
            return text_table(header, (row[:-1] for row in rows))
        return text_table([*header, f"Wait against {first}"], rows)

    def plot(self, path: Path) -> str:
        keys = "mean_wait_s", "empty_share"
        return draw(path, *(Panel(self.curves(key), "Vehicles", SHOWN[key][0]) for key in keys))
