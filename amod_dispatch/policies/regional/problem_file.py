"""The JSON that `amod solve` reads and prints."""

from typing import Any

import networkx as nx
import numpy as np

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.policies.regional.model import Groups, Network, Problem, Step

_REQUIRED = ("regions", "edges", "vehicles", "passengers", "horizon")
_DEFAULTS = {"lambda1": 0.1, "lambda2": 0.01}
_MOST_REGIONS = 1_000
_MOST_STEPS = 1_000
_LARGEST_COUNT = 10**6
_LARGEST_WEIGHT = 10**6
_MOST_FLOWS = 10**8


def describe_step(network: Network, step: Step) -> dict[str, Any]:
    tail, head = network.tail.tolist(), network.head.tolist()
    carry, rebalance = step.carry.round(9), step.rebalance.round(9)
    return {
        "carry": sorted(
            [tail[arc], destination, head[arc], _count(carry[arc, destination])]
            for arc, destination in np.argwhere(carry > 0).tolist()
        ),
        "rebalance": [
            [tail[arc], head[arc], _count(rebalance[arc])] for arc in np.flatnonzero(rebalance > 0)
        ],
    }


def _count(flow: float) -> float:
    return int(flow) if flow == int(flow) else float(flow)


def parse_problem(given: dict[str, Any]) -> Problem:
    """Checks the content of a problem file, and makes the problem that it describes."""
    content = _DEFAULTS | given
    for key in sorted(content.keys() - {*_REQUIRED, *_DEFAULTS}):
        raise InputError(unknown("key", key, [*_REQUIRED, *_DEFAULTS]))
    for key in _REQUIRED:
        if key not in content:
            raise InputError(f"'{key}' is missing")

    regions = _whole(content["regions"], "regions", 1, _MOST_REGIONS)
    horizon = _whole(content["horizon"], "horizon", 1, _MOST_STEPS)
    vehicles = _row(content["vehicles"], "vehicles", [_LARGEST_COUNT] * regions)

    graph = nx.empty_graph(regions)
    graph.add_edges_from(_rows(content["edges"], "edges", [regions - 1] * 2))
    cut_off = set(graph) - nx.node_connected_component(graph, 0)
    if cut_off:
        raise InputError(f"edges: the graph is disconnected; no path joins 0 and {min(cut_off)}")
    if horizon * regions * (regions + 2 * len(graph.edges)) > _MOST_FLOWS:
        raise InputError(f"horizon x regions x arcs is over the limit of {_MOST_FLOWS:,}")

    passengers = np.zeros((regions, regions))
    limits = [regions - 1, regions - 1, _LARGEST_COUNT]
    for origin, destination, count in _rows(content["passengers"], "passengers", limits):
        passengers[origin, destination] += count

    return Problem(
        Network(graph),
        np.array(vehicles, dtype=np.int64),
        Groups.from_counts(passengers),
        horizon,
        lambda1=_number(content["lambda1"], "lambda1", 0, _LARGEST_WEIGHT),
        lambda2=_number(content["lambda2"], "lambda2", 0, _LARGEST_WEIGHT),
    )


def _rows(value: object, place: str, limits: list[int]) -> list[list[int]]:
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list")
    return [_row(row, f"{place}[{index}]", limits) for index, row in enumerate(value)]


def _row(value: object, place: str, limits: list[int]) -> list[int]:
    if not isinstance(value, list) or len(value) != len(limits):
        raise InputError(f"{place} must be a list of {len(limits)} whole numbers")
    return [_whole(value[i], f"{place}[{i}]", 0, limit) for i, limit in enumerate(limits)]


def _whole(value: object, place: str, least: int, most: int) -> int:
    number = _number(value, place, least, most)
    if not number.is_integer():
        raise InputError(f"{place} must be a whole number, not {value}")
    return int(number)


def _number(value: object, place: str, least: int, most: int) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{place} must be a number from {least} to {most:,}, not {value!r:.40}")
    return float(value)
