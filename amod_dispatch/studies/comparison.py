"""Several policies and fleet sizes, on the same requests and seeds."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

from amod_dispatch.results.digest import Digest, Key
from amod_dispatch.results.estimates import Estimate
from amod_dispatch.results.folder import as_text, write_table
from amod_dispatch.settings import Settings
from amod_dispatch.studies.estimates import text_table
from amod_dispatch.studies.plots import Curves, Panel, draw
from amod_dispatch.studies.trials import Trial, run_trials

_SHOWN = {
    "mean_wait_s": ("Mean wait (s)", ",.1f"),
    "p95_wait_s": ("95th percentile (s)", ",.0f"),
    "mean_journey_s": ("Mean journey (s)", ",.0f"),
    "empty_share": ("Empty share", ".3f"),
}
_KEPT = (
    *("requests", "completed", *_SHOWN, "max_wait_s", "handoffs", "mean_standing_s"),
    *("reassignments", "plan_ms_median", "plan_ms_p99", "wall_s"),
)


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

    def run(self, runs: Sequence[Settings], table: Path, jobs: int | None) -> None:
        """Writes one row for each finished run to `table`, even if interrupted."""
        try:
            for trial in run_trials(runs, jobs):
                self.trials.append(trial)
        finally:
            write_table(
                table,
                {
                    "policy": (as_text(trial.settings.policy) for trial in self.trials),
                    "vehicles": (trial.settings.vehicles for trial in self.trials),
                    "seed": (trial.settings.seed for trial in self.trials),
                    **{key: [trial.summary[key] for trial in self.trials] for key in _KEPT},
                },
            )

    def digests(self) -> list[tuple[Key, Digest]]:
        return [
            ({name: getattr(t.settings, name) for name in ("policy", "vehicles", "seed")}, t.digest)
            for t in self.trials
            if t.digest
        ]

    @property
    def policies(self) -> list[str]:
        return list(dict.fromkeys(trial.settings.policy for trial in self.trials))

    @property
    def fleets(self) -> list[int]:
        return sorted({trial.summary["vehicles"] for trial in self.trials})

    def by_seed(self, key: str, policy: str, fleet: int) -> list[float]:
        summaries = (trial.summary for trial in self.trials)
        return [s[key] for s in summaries if (s["policy"], s["vehicles"]) == (policy, fleet)]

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
        first, curves = self.policies[0], {key: self.curves(key) for key in _SHOWN}
        rows = (
            [
                f"{fleet:,}",
                policy,
                *(format(curves[key][policy][fleet], spec) for key, (_, spec) in _SHOWN.items()),
                ""
                if policy == first
                else f"{self.change('mean_wait_s', policy, first, fleet):+.0%}",
            ]
            for fleet, policy in product(self.fleets, self.policies)
        )
        titles = (title for title, _ in _SHOWN.values())
        return text_table(["Vehicles", "Policy", *titles, f"Wait against {first}"], rows)

    def plot(self, path: Path) -> str:
        keys = "mean_wait_s", "empty_share"
        return draw(path, *(Panel(self.curves(key), "Vehicles", _SHOWN[key][0]) for key in keys))
