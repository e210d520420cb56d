"""The paper's experiments, with `horizon` and `matching` added."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from amod_dispatch.io.files import replace_text
from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.record.estimates import Estimate
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings, parse_settings
from amod_dispatch.studies.cluster import Cluster
from amod_dispatch.studies.comparison import Comparison, grid
from amod_dispatch.studies.figures import FIGURES
from amod_dispatch.studies.plots import Curves, Panel, draw
from amod_dispatch.studies.table import OUTCOMES, TIMINGS, write_runs
from amod_dispatch.studies.text_table import text_table

PEAK_FLEETS = range(15, 31, 3)
DAY_FLEET = 20
CLAIMS = {"nearest": "16%", "collaborative": "15%", "markov": "12%", "matching": "not compared"}

_OURS = "regional", "horizon"
_JOURNEY = "mean_journey_s"
# The paper gives no volume. At half of downtown's, its fleets go from overloaded to comfortable.
_SETUP = {"demand_scale": 0.5, "stop_time_s": 0, "tick_s": 20}
_REGIONS = 10


def run_experiments(folder: Path, seeds: int, cluster: Cluster) -> str:
    """Writes the report, its plot and the runs behind it, and returns the report."""
    peak, day = Comparison(), Comparison()
    for comparison, name, runs in (
        (peak, "peak.csv", _runs("08:00", "11:00", PEAK_FLEETS, seeds)),
        (day, "day.csv", _runs("00:00", "24:00", [DAY_FLEET], seeds)),
    ):
        try:
            comparison.add(cluster.run(runs))
        finally:
            write_runs(folder / name, comparison.rows(), OUTCOMES + TIMINGS)
    report = write_report(peak, day)
    with replace_text(folder / "paper.md") as file:
        file.write(report + "\n")
    label = "Mean journey (s)"
    plot = draw(
        folder / "paper.png",
        Panel(_by_hour(day), "Hour of request", label, f"A whole day, with {DAY_FLEET} vehicles"),
        Panel(peak.curves(_JOURNEY), "Vehicles", label, "08:00 to 11:00"),
    )
    return f"{report}\n\n{plot}"


def _runs(start: str, end: str, fleets: Sequence[int], seeds: int) -> list[Settings]:
    base = Scenario.load(
        "downtown", parse_settings({**_SETUP, "start": start, "end": end})
    ).settings
    return [
        replace(run, regions=_REGIONS) if run.policy in ("regional", "markov") else run
        for run in grid(base, list(BUILT_IN), fleets, seeds)
    ]


def write_report(peak: Comparison, day: Comparison) -> str:
    policies, curves = peak.policies, peak.curves(_JOURNEY)
    names = [f"`{policy}`" for policy in policies]
    whole_day = [f"{curve[DAY_FLEET]:,.0f}" for curve in day.curves(_JOURNEY).values()]
    sections = {
        "Figures 1 to 3: total journey time, in hops": text_table(
            ["Instance", *names],
            (
                [
                    f"{name}: {figure.caption.lower()}",
                    *(_hops(*figure.total_journey(p)) for p in policies),
                ]
                for name, figure in FIGURES.items()
            ),
        ),
        "Mean journey in seconds": text_table(
            ["Vehicles", *names],
            [
                *([f"{n}, peak", *(f"{curves[p][n]:,.0f}" for p in policies)] for n in peak.fleets),
                [f"{DAY_FLEET}, whole day", *whole_day],
            ],
        ),
        "Change in mean journey at the peak": text_table(
            ["Policy", "Against", "Claimed saving", *map(str, peak.fleets)],
            (
                [f"`{ours}`", f"`{rival}`", claim]
                + [f"{peak.change(_JOURNEY, ours, rival, fleet):+.0%}" for fleet in peak.fleets]
                for ours in _OURS
                for rival, claim in CLAIMS.items()
            ),
        ),
        f"Fleet that equals each rival's {peak.fleets[-1]} (claimed: 16% fewer)": text_table(
            ["Policy", *(f"`{rival}`" for rival in CLAIMS)],
            (
                [f"`{ours}`", *(equal_fleet(curves, ours, rival) for rival in CLAIMS)]
                for ours in _OURS
            ),
        ),
    }
    return "\n\n".join(f"### {title}\n\n{table}" for title, table in sections.items())


def equal_fleet(curves: Curves, policy: str, rival: str) -> str:
    """Interpolates between the fleet sizes that were run, and never beyond them."""
    fleets = list(curves[policy])
    target_s = curves[rival][fleets[-1]].mean
    best_s = np.minimum.accumulate([estimate.mean for estimate in curves[policy].values()])
    if not best_s[-1] <= target_s <= best_s[0]:
        return f"over {fleets[-1]}" if target_s < best_s[-1] else f"under {fleets[0]}"
    fleet = np.interp(-np.log(target_s), -np.log(best_s), fleets)
    return f"{fleet:.1f} ({1 - fleet / fleets[-1]:.0%} fewer)"


def _hops(total: float, handoffs: int) -> str:
    return f"{total:.1f}" + (", with a handoff" if handoffs else "")


def _by_hour(day: Comparison) -> Curves:
    def estimate(policy: str, hour: int) -> Estimate:
        trials = day.of(policy, DAY_FLEET)
        return Estimate.of(trial.journey_by_hour_s.get(hour) for trial in trials)

    return {policy: {hour: estimate(policy, hour) for hour in range(24)} for policy in day.policies}
