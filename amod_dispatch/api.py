"""Simulates fleets from Python, as the `amod` commands of the same names do.

Keywords are the names of settings. Nothing is written without `out`, and nothing is printed without
`verbose`. Bad input raises InputError. docs/python.md is the guide.
"""

import inspect
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import numpy as np

from amod_dispatch.errors import InputError, RunError, located, unknown
from amod_dispatch.io.files import read_json_object
from amod_dispatch.io.results_folder import ResultsFolder
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.pages.page import REPORT, describe_report
from amod_dispatch.policies.interface import Context, Policy
from amod_dispatch.policies.registry import find_policy
from amod_dispatch.program import gc_tuning
from amod_dispatch.record.estimates import grouped
from amod_dispatch.record.run_log import Rides
from amod_dispatch.record.runs_table import FIGURES, RUNS, TIMED_FIGURES, run_columns
from amod_dispatch.record.write_folder import FORMAT, Table, leg_table, trip_table
from amod_dispatch.runs import console, in_process
from amod_dispatch.runs.run import Run, check_inputs
from amod_dispatch.scenario import fit_settings
from amod_dispatch.scenario.fit import SCENARIO_FILE, fit_scenario
from amod_dispatch.scenario.input_files import inputs_of
from amod_dispatch.scenario.scenario import Scenario, enough_vehicles
from amod_dispatch.settings import DECLARED, Settings, parse_settings
from amod_dispatch.settings.declaration import Setting
from amod_dispatch.settings.kinds import Kind, Number, Text
from amod_dispatch.settings.ros import RosSettings
from amod_dispatch.studies.cluster import Cluster
from amod_dispatch.studies.finished_runs import FinishedRuns
from amod_dispatch.studies.means import comparison_table
from amod_dispatch.studies.plots import describe_plot
from amod_dispatch.studies.sizing import LARGEST_FLEET, meets, smallest_fleet
from amod_dispatch.studies.study import Study, grid
from amod_dispatch.studies.study_folder import PLOT, PLOTTED_STUDY, STUDY, saving

__all__ = [
    "Comparison",
    "Fit",
    "InputError",
    "RunError",
    "Simulation",
    "Sizing",
    "Solution",
    "compare",
    "fit",
    "simulate",
    "size",
    "solve",
]

_PathLike = str | os.PathLike[str]
_PolicyLike = str | Callable[[Context], Policy]
_WITHOUT_ROS = DECLARED.keys() - RosSettings.declared().keys()
_COUNT, _WAIT_S = Number(1, 10_000, whole=True), Number(0.001, 10**7)


@dataclass(frozen=True, eq=False)
class Simulation:
    """The results of one simulated run, as its run folder has them."""

    summary: dict[str, Any]
    """The content of summary.json, such as `mean_wait_s` and the `settings`."""
    trips: Table = field(repr=False)
    """The columns of trips.csv, with a row for each request."""
    legs: Table = field(repr=False)
    """The columns of legs.csv, with a row for each drive."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """The results of several policies and fleet sizes on the same requests."""

    runs: Table
    """The columns of runs.csv: each run's `policy`, `vehicles` and `seed`, and its figures."""


@dataclass(frozen=True, eq=False)
class Sizing:
    """The smallest fleet that meets a target wait, and the runs that found it."""

    vehicles: int
    """A fleet size that meets the target, when one vehicle fewer does not."""
    runs: Table = field(repr=False)
    """The columns of runs.csv, with a row for each fleet size and seed that was tried."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The area, speeds, stops, fleet size and demand that a trip file shows."""

    settings: dict[str, Any] = field(repr=False)
    """The fitted settings, as keywords for `simulate`. Only `out` gives them a `demand_model`."""
    demand: Table = field(repr=False)
    """The usual `requests_per_h` in each `hour` of the day."""
    scenario: Path | None
    """The scenario file that was written, or None without `out`."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The cost and the first step of a solution of the paper's model."""

    objective: float
    """The model's objective: the cost of the solution over its whole horizon."""
    seconds: float
    """The wall time that solving took."""
    carry: Table
    """The moves with a passenger: `region`, `destination`, `next_region` and `count`."""
    rebalance: Table
    """The empty moves: `region`, `next_region` and `count`."""


@contextmanager
def _own_process_state() -> Iterator[None]:
    """Tunes garbage collection for one call, and undoes what loading a policy does to sys.path."""
    had_working_folder = "" in sys.path
    try:
        # Two threads could restore each other's thresholds in the wrong order.
        with gc_tuning() if current_thread() is main_thread() else nullcontext():
            yield
    finally:
        if not had_working_folder and "" in sys.path:
            sys.path.remove("")


@_own_process_state()
def simulate(
    scenario: _PathLike | None = None, *, verbose: bool = False, **settings: Any
) -> Simulation:
    """Runs the dispatcher and a simulated fleet in this process, until every ride has ended.

    Args:
        scenario: A built-in scenario's name or a YAML file. The default is downtown, unless
            `trips`, `roads`, `area` or `demand_model` describes another place.
        verbose: Show progress and print the results. Ctrl-C then ends the run early, and
            `summary["interrupted"]` says so.
        settings: Any settings but those of ROS, which override the scenario's. `policy` may be a
            class, and `out` names a run folder to write.
    """
    loaded = _scenario(scenario, _settings(simulate, settings, _WITHOUT_ROS))
    run, out = Run(loaded), loaded.settings.out
    summary = console.complete(run, in_process.ticks(run), out, verbose)
    record, frame = run.simulator.record, loaded.frame
    trips, legs = trip_table(Rides.of(record), frame), leg_table(record.legs.columns(), frame)
    return Simulation({"format": FORMAT, **summary}, trips, legs)


@_own_process_state()
def compare(
    scenario: _PathLike | None = None,
    *,
    policies: _PolicyLike | Iterable[_PolicyLike] = ("horizon", "matching", "nearest"),
    vehicles: int | Iterable[int] | None = None,
    seeds: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    verbose: bool = False,
    **settings: Any,
) -> Comparison:
    """Runs each policy with each fleet size on the same requests and seeds, in other processes.

    Args:
        scenario: A built-in scenario's name or a YAML file, as for `simulate`.
        policies: Names or classes. The others are measured against the first.
        vehicles: Fleet sizes. The default is the scenario's.
        seeds: How many seeds to run, counting from `seed`. The default is 5, or 1 when replaying
            trips without travel noise.
        jobs: How many processes to run in. The default is one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        verbose: Show progress, and print the means over the seeds.
        settings: The settings of `simulate`, but for `policy`. `out` names a folder for runs.csv,
            a plot and a report.
    """
    given = _settings(compare, settings, _WITHOUT_ROS - {"policy"})
    cluster = _cluster(scheduler, jobs, verbose)
    policies = _values("policies", policies, DECLARED["policy"].kind)
    for policy in policies:
        find_policy(policy)
    loaded = _scenario(scenario, given)
    seeds, out = _seed_count(seeds, loaded.settings), loaded.settings.out
    fleet_sizes = loaded.fleet_size if vehicles is None else vehicles
    fleets = _values("vehicles", fleet_sizes, DECLARED["vehicles"].kind)
    runs = grid(loaded.settings, policies, fleets, seeds)
    check_inputs(loaded)
    folder = ResultsFolder(out, PLOTTED_STUDY, inputs_of([loaded.settings])) if out else None
    study = Study(cluster)
    with saving(study, folder, TIMED_FIGURES), cluster:
        results = study.run(runs)

    lines = [*_input_notes(loaded), comparison_table(results)]
    if seeds > 1:
        lines += ["", f"Means of {seeds} seeds, with 95% confidence intervals."]
    if out:
        plot, report = describe_plot(out / PLOT), describe_report(out / REPORT)
        lines += ["", named_lines({"Runs": out / RUNS}), plot, report]
    if verbose:
        print(*lines, sep="\n")
    return Comparison(_table(run_columns(results, TIMED_FIGURES)))


@_own_process_state()
def size(
    scenario: _PathLike | None = None,
    *,
    mean_wait_s: float | None = None,
    p95_wait_s: float | None = None,
    seeds: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    verbose: bool = False,
    **settings: Any,
) -> Sizing:
    """Finds the smallest fleet that meets one or both target waits, or else raises RunError.

    Args:
        scenario: A built-in scenario's name or a YAML file, as for `simulate`.
        mean_wait_s: The longest that the mean wait may be, on average over the seeds.
        p95_wait_s: The longest that the 95th-percentile wait may be, on average over the seeds.
        seeds: How many seeds to run each fleet size with, as for `compare`.
        jobs: How many processes to run in. The default is one for each core.
        scheduler: The address of a Dask scheduler to run on instead.
        verbose: Show progress, and print the means of each fleet size that was tried.
        settings: The settings of `simulate`, but for `vehicles`. `out` names a folder for runs.csv
            and a report. Runs that are finished there are reused, unless `policy` is a class.
    """
    given = _settings(size, settings, _WITHOUT_ROS - {"vehicles"})
    cluster = _cluster(scheduler, jobs, verbose)
    waits_s = {"mean_wait_s": mean_wait_s, "p95_wait_s": p95_wait_s}
    targets_s = {key: s for key in waits_s if (s := _option(key, waits_s[key], _WAIT_S))}
    if not targets_s:
        raise InputError("give a target with mean_wait_s or p95_wait_s")
    loaded = _scenario(scenario, given)
    base, out, seeds = loaded.settings, loaded.settings.out, _seed_count(seeds, loaded.settings)
    find_policy(base.policy)
    check_inputs(loaded)
    folder = ResultsFolder(out, STUDY, inputs_of([base])) if out else None
    # Runs of a policy class are not reused: an earlier call's class may only share its name.
    finished = FinishedRuns(out / "finished") if out and isinstance(base.policy, str) else None
    study = Study(cluster, finished)

    def are_enough(fleets: list[int]) -> list[bool]:
        by_fleet = grouped(study.run(grid(base, [base.policy], fleets, seeds)), "vehicles")
        return [meets(by_fleet[fleet], targets_s) for fleet in fleets]

    # With a vehicle for every rider, more cannot help.
    most = min(len(loaded.trips), LARGEST_FLEET)
    with saving(study, folder), cluster:
        fleet = smallest_fleet(are_enough, enough_vehicles(loaded.trips, loaded.travel, base), most)

    lines = [*_input_notes(loaded), comparison_table(study.results), ""]
    if out:
        lines += [named_lines({"Runs": out / RUNS}), describe_report(out / REPORT)]
    if fleet:
        one_fewer = f", and {fleet - 1:,} do not" if fleet > 1 else ""
        lines += [named_lines({"Fleet": f"{fleet:,} vehicles meet the target{one_fewer}"})]
    if verbose:
        print(*lines, sep="\n")
    if not fleet:
        raise RunError(f"even {most:,} vehicles do not meet the target")
    return Sizing(fleet, _table(run_columns(study.results, FIGURES)))


@_own_process_state()
def fit(*, credit: str = "", verbose: bool = False, **settings: Any) -> Fit:
    """Fits a scenario to a trip file, with or without roads.

    Args:
        credit: Whose data this is, to keep in the demand model.
        verbose: Print what was understood and what was fitted.
        settings: `trips`, which is required, and any other setting that `amod fit` takes. `out`
            names a folder for the scenario's files.
    """
    names = {"trips", "out", "date"}.union(*fit_settings.BY_TITLE.values())
    given = _settings(fit, settings, names)
    if not isinstance(credit, str):
        raise InputError(f"credit: expected text, not {credit!r:.60}")
    fitted, requests_per_h, notes = fit_scenario(given, credit)
    if verbose:
        print(named_lines(notes))
    demand, out = {"hour": np.arange(24), "requests_per_h": requests_per_h}, given.get("out")
    return Fit(fitted, demand, out and out / SCENARIO_FILE)


@_own_process_state()
def solve(
    problem: _PathLike | Mapping[str, Any] | None = None,
    *,
    method: str = "rounded",
    verbose: bool = False,
    **keys: Any,
) -> Solution:
    """Solves one instance of the paper's model, which plans moves on a graph of regions.

    Args:
        problem: A JSON problem file, or its content as a dict.
        method: `lp`, `rounded`, `published` or `ilp`.
        verbose: Print the solution as JSON.
        keys: Keys of a problem file, such as `horizon`, which override those of `problem`.
    """
    # These bring in networkx, which most simulations need not wait for.
    from amod_dispatch.policies.regional.methods import METHODS
    from amod_dispatch.policies.regional.model import objective
    from amod_dispatch.policies.regional.problem_file import describe_step, parse_problem

    if str(method) not in METHODS:
        raise InputError(unknown("method", str(method), METHODS))
    path = None if isinstance(problem, Mapping | None) else Path(_path("problem", problem))
    content: Any = read_json_object(path) if path else problem or {}
    with located(path) if path else nullcontext():
        parsed = parse_problem({str(k): _plain(v) for k, v in {**content, **keys}.items()})
    started_s = time.perf_counter()
    steps = METHODS[method](parsed)
    seconds = round(time.perf_counter() - started_s, 6)
    cost, moves = round(objective(parsed, steps), 9), describe_step(parsed.network, steps[0])
    if verbose:
        print(json.dumps({"objective": cost, "seconds": seconds, **moves}))
    carry = _from_rows(moves["carry"], "region", "destination", "next_region", "count")
    rebalance = _from_rows(moves["rebalance"], "region", "next_region", "count")
    return Solution(cost, seconds, carry, rebalance)


def _settings(
    function: Callable[..., Any], keywords: Mapping[str, Any], names: set[str]
) -> dict[str, Any]:
    """Parses the keywords that were given to a function, which takes the named settings."""
    parameters = inspect.signature(function).parameters.keys() - {"settings"}
    for name in keywords:
        if name in RosSettings.declared():
            raise InputError(f"setting {name}: only the ROS nodes read it")
        if name in DECLARED and name not in names:
            hint = "; did you mean 'policies'?" * (name == "policy" and "policies" in parameters)
            raise InputError(f"setting {name}: {function.__name__}() does not take it{hint}")
        if name not in names:
            raise InputError(unknown("keyword", name, names | parameters))
    return parse_settings({name: _plain(value) for name, value in keywords.items()})


def _plain(value: Any) -> Any:
    """Turns arrays and tuples into lists, and a dict into the KEY=VALUE items of `columns`."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _option(name: str, value: Any, kind: Kind) -> Any:
    """Parses an optional argument that is not a setting."""
    return Setting(name, None, kind).parse(value, name)


def _values(name: str, given: Any, kind: Kind) -> list[Any]:
    """Parses an argument that is one value or several, and drops repeats."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    values = [_option(name, item, kind) for item in items]
    if not values or None in values:
        raise InputError(f"{name}: the list is empty, or has an empty item")
    return [value for index, value in enumerate(values) if value not in values[:index]]


def _path(name: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{name}: expected a name or a path, not {value!r:.60}")
    return os.fspath(value)


def _scenario(name: _PathLike | None, settings: Mapping[str, Any]) -> Scenario:
    return Scenario.load(None if name is None else _path("scenario", name), settings)


def _input_notes(scenario: Scenario) -> list[str]:
    """The lines that say how a scenario's files were read, and a blank one after them."""
    return [named_lines(scenario.inputs.notes), ""] if scenario.inputs.notes else []


def _seed_count(seeds: int | None, settings: Settings) -> int:
    is_random = not settings.trips or settings.travel_noise
    return _option("seeds", seeds, _COUNT) or (5 if is_random else 1)


def _cluster(scheduler: str | None, jobs: int | None, verbose: bool) -> Cluster:
    address = _option("scheduler", scheduler, Text("an address"))
    return Cluster(address, _option("jobs", jobs, _COUNT), verbose)


def _table(columns: Mapping[str, Sequence[Any]]) -> Table:
    def array(column: Sequence[Any]) -> Any:
        if any(isinstance(value, str) for value in column):
            return np.array(column, dtype=object)
        return np.array([np.nan if value is None else value for value in column])

    return {name: array(column) for name, column in columns.items()}


def _from_rows(rows: Sequence[Sequence[Any]], *names: str) -> Table:
    return _table({name: [row[index] for row in rows] for index, name in enumerate(names)})
