"""Reads a study: a YAML grid of scenarios, policies, fleet sizes, settings and seeds."""

import math
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from amod_dispatch.errors import InputError, located, unknown
from amod_dispatch.io.yaml_files import Entry, entries, read_entries
from amod_dispatch.policies.registry import find_policy
from amod_dispatch.runs.run import check_inputs
from amod_dispatch.scenario.file import built_in_names, find_scenario
from amod_dispatch.scenario.input_files import files_of
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import DECLARED, find_setting
from amod_dispatch.settings.kinds import Number
from amod_dispatch.studies.study import PlannedRun

FORMAT = 1
MOST_RUNS = 100_000

_KEYS = "scenarios", "policies", "vehicles", "settings", "seeds"
_HAVE_THEIR_OWN_KEY = {"policy": "policies", "vehicles": "vehicles", "seed": "seeds"}

Choices = dict[str, Any]
"""The values to try for one setting, by the text that runs.csv shows for each."""


def read_study(path: Path) -> list[PlannedRun]:
    """Plans a study file's runs, seed by seed, so that an interrupted study is still fair."""
    given = {entry.name: entry for entry in read_entries(path, "study", FORMAT, deepest=5)}
    for entry in given.values():
        if entry.name not in _KEYS:
            is_setting = entry.name in DECLARED and entry.name not in _HAVE_THEIR_OWN_KEY
            cause = f"put '{entry.name}' under 'settings'" if is_setting else ""
            raise InputError(f"{entry.place}: {cause or unknown('key', entry.name, _KEYS)}")
    axes = _axes(path, given)
    scenarios, seeds = _scenarios(path, given.get("scenarios")), _seeds(given.get("seeds"))
    if math.prod(map(len, (scenarios, seeds, *axes.values()))) > MOST_RUNS:
        raise InputError(f"{path}: the grid has more than the limit of {MOST_RUNS:,} runs")

    runs = []
    for (label, name), *chosen in product(scenarios.items(), *map(dict.items, axes.values())):
        values = {setting: value for setting, (_, value) in zip(axes, chosen, strict=True)}
        varied = {s: text for s, (text, _) in zip(axes, chosen, strict=True) if len(axes[s]) > 1}
        scenario = Scenario.load(name, values)
        labels = {"scenario": label or scenario.name, "policy": scenario.settings.policy, **varied}
        runs.append(PlannedRun(labels, scenario.settings))
    return [PlannedRun(labels, replace(base, seed=seed)) for seed in seeds for labels, base in runs]


def check_files(runs: list[PlannedRun]) -> None:
    """Reads each set of files once, so that a bad one is refused before any work is done."""
    distinct = {tuple(files_of(settings).items()): settings for _, settings in reversed(runs)}
    for settings in distinct.values():
        check_inputs(Scenario(settings))


def _axes(path: Path, given: dict[str, Entry]) -> dict[str, Choices]:
    axes = {}
    for entry in entries(path, given["settings"].node) if "settings" in given else ():
        if key := _HAVE_THEIR_OWN_KEY.get(entry.name):
            raise InputError(f"{entry.place}: set '{key}' at the top of the file instead")
        axes[entry.name] = _choices(path, entry, entry.name)
    for name in ("vehicles", "policy"):
        if listed := given.get(_HAVE_THEIR_OWN_KEY[name]):
            axes[name] = _choices(path, listed, name)
    for policy in axes.get("policy", {}).values():
        with located(given["policies"].place):
            find_policy(policy)
    return axes


def _choices(path: Path, entry: Entry, name: str) -> Choices:
    """Reads the values to try for a setting. A list that the setting takes whole is one value."""
    setting, place = find_setting(name, entry.place), f"{entry.place}, {entry.name}"
    try:
        parsed = {str(entry.value): setting.parse(entry.value, place)}
    except InputError:
        parsed = {str(item): setting.parse(item, place) for item in _items(entry)}
    return {
        text: path.parent / value if isinstance(value, Path) else value
        for text, value in parsed.items()
    }


def _scenarios(path: Path, entry: Entry | None) -> dict[str, str | None]:
    if not entry:
        return {"": None}
    scenarios: dict[str, str | None] = {}
    for name in map(str, _items(entry)):
        with located(entry.place):
            is_file = name not in built_in_names() and (path.parent / name).exists()
            scenarios[name] = str(path.parent / name if is_file else find_scenario(name))
    return scenarios


def _seeds(entry: Entry | None) -> list[int]:
    """Reads a study's seeds: a list of them, or how many to count from 0."""
    if not entry:
        return [0]
    if isinstance(entry.value, list):
        seeds = (DECLARED["seed"].parse(item, f"{entry.place}, seeds") for item in _items(entry))
        return list(dict.fromkeys(seeds))
    try:
        return list(range(int(Number(1, MOST_RUNS, whole=True).parse(entry.value))))
    except ValueError:
        raise InputError(f"{entry.place}, seeds: expected how many, or a list of them") from None


def _items(entry: Entry) -> list[Any]:
    if not entry.value:
        raise InputError(f"{entry.place}: '{entry.name}' is empty")
    return entry.value if isinstance(entry.value, list) else [entry.value]
