"""Repeats the experiments of the paper behind the `regional` policy. docs/regional.md cites it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from amod_dispatch.io.results_folder import Results, ResultsFolder
from amod_dispatch.io.terminal import text_table
from amod_dispatch.io.write_files import write_text
from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.record.estimates import Estimate, grouped, paired_change
from amod_dispatch.record.runs_table import TIMED_FIGURES, RunResult, write_runs
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from amod_dispatch.studies.cluster import Cluster
from amod_dispatch.studies.means import curves
from amod_dispatch.studies.paper_examples import EXAMPLES
from amod_dispatch.studies.plots import Curves, Panel, describe_plot, draw
from amod_dispatch.studies.study import PlannedRun, Study, grid

PEAK_FLEETS = range(15, 31, 3)
DAY_FLEET = 20
CLAIMS = {"nearest": "16%", "collaborative": "15%", "markov": "12%", "matching": "not compared"}

_TEXT, _PEAK, _DAY, _PLOT = "paper.md", "peak.csv", "day.csv", "paper.png"
EXPERIMENTS = Results("paper", (_TEXT, _PEAK, _DAY, _PLOT))

_OURS = "regional", "horizon"
_JOURNEY = "mean_journey_s"
# The paper gives no volume. At half of downtown's, its fleets go from overloaded to comfortable.
_SETUP = {"demand_scale": 0.5, "stop_time_s": 0, "tick_s": 20}
_REGIONS = 10


def run_experiments(folder: ResultsFolder, seeds: int, cluster: Cluster) -> str:
    """Runs the paper's experiments, writes their tables and plot, and returns their report."""

    def planned(start: str, end: str, fleets: Sequence[int]) -> list[PlannedRun]:
        base = Scenario.load("downtown", parse_settings({**_SETUP, "start": start, "end": end}))
        return list(map(_with_regions, grid(base.settings, list(BUILT_IN), fleets, seeds)))

    peak, day, report = Study(cluster), Study(cluster), ""
    try:
        peak.run(planned("08:00", "11:00", PEAK_FLEETS))
        day.run(planned("00:00", "24:00", [DAY_FLEET]))
        report = describe_experiments(peak.results, day.results)
    finally:
        if peak.results:
            _save(folder, peak.results, day.results, report)
    return f"{report}\n\n{describe_plot(folder.path / _PLOT)}"


def _save(folder: ResultsFolder, peak: list[RunResult], day: list[RunResult], report: str) -> None:
    """Writes the experiments' files. If they were interrupted, there are only the tables so far."""
    with folder.replacing() as new:
        write_runs(new / _PEAK, peak, TIMED_FIGURES)
        if day:
            write_runs(new / _DAY, day, TIMED_FIGURES)
        if report:
            write_text(new / _TEXT, report + "\n")
            label, whole_day = "Mean journey (s)", f"A whole day, with {DAY_FLEET} vehicles"
            draw(
                new / _PLOT,
                Panel(_by_hour(day), "Hour of request", label, whole_day),
                Panel(curves(peak, _JOURNEY), "Vehicles", label, "08:00 to 11:00"),
            )


def _with_regions(run: PlannedRun) -> PlannedRun:
    regions = _REGIONS if run.settings.policy in ("regional", "markov") else None
    return PlannedRun(run.labels, replace(run.settings, regions=regions))


def describe_experiments(peak: list[RunResult], day: list[RunResult]) -> str:
    """The experiments' results beside the paper's claims, as Markdown tables."""
    journey_s, cases = curves(peak, _JOURNEY), grouped(peak, "policy", "vehicles")
    fleets, names = sorted(grouped(peak, "vehicles")), [f"`{policy}`" for policy in journey_s]

    def changes(ours: str, rival: str) -> list[str]:
        return [f"{paired_change(cases[ours, n], cases[rival, n], _JOURNEY):+.0%}" for n in fleets]

    def means(label: str, by_policy: Curves, fleet: int) -> list[str]:
        return [f"{fleet}, {label}", *(f"{curve[fleet]:,.0f}" for curve in by_policy.values())]

    totals = [
        [f"{name}: {case.caption.lower()}", *(_hops(*case.total_journey(p)) for p in journey_s)]
        for name, case in EXAMPLES.items()
    ]
    journeys = [means("peak", journey_s, fleet) for fleet in fleets]
    journeys.append(means("whole day", curves(day, _JOURNEY), DAY_FLEET))
    savings = [[f"`{p}`", f"`{r}`", CLAIMS[r], *changes(p, r)] for p in _OURS for r in CLAIMS]
    equal = [[f"`{p}`", *(equal_fleet(journey_s, p, rival) for rival in CLAIMS)] for p in _OURS]
    sections = {
        "Figures 1 to 3: total journey time, in hops": text_table(["Instance", *names], totals),
        "Mean journey in seconds": text_table(["Vehicles", *names], journeys),
        "Change in mean journey at the peak": text_table(
            ["Policy", "Against", "Claimed saving", *map(str, fleets)], savings
        ),
        f"Fleet that equals each rival's {fleets[-1]} (claimed: 16% fewer)": text_table(
            ["Policy", *(f"`{rival}`" for rival in CLAIMS)], equal
        ),
    }
    return "\n\n".join(f"### {title}\n\n{table}" for title, table in sections.items())


def equal_fleet(journey_s: Curves, policy: str, rival: str) -> str:
    """Interpolates the fleet size at which a policy's journeys match a rival's largest fleet's."""
    fleets = list(journey_s[policy])
    target_s = journey_s[rival][fleets[-1]].mean
    best_s = np.minimum.accumulate([estimate.mean for estimate in journey_s[policy].values()])
    if not best_s[-1] <= target_s <= best_s[0]:
        return f"over {fleets[-1]}" if target_s < best_s[-1] else f"under {fleets[0]}"
    fleet = np.interp(-np.log(target_s), -np.log(best_s), fleets)
    return f"{fleet:.1f} ({1 - fleet / fleets[-1]:.0%} fewer)"


def _hops(total: float, handoffs: int) -> str:
    return f"{total:.1f}" + (", with a handoff" if handoffs else "")


def _by_hour(day: list[RunResult]) -> Curves:
    return {
        policy: {h: Estimate.of(run.journey_by_hour_s.get(h) for run in runs) for h in range(24)}
        for policy, runs in grouped(day, "policy").items()
    }
