"""Invents towns from a seed, each with its streets, stops, demand, history and fleet."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Points

FLEETS = 3, 7, 15, 30, 60, 120, 300, 700, 1500, 3000
_SPEED_M_PER_S = 7.0
_STOP_TIME_S = 15.0
_CENTRES = 7
_BLOCKS = 24
_FEWEST_RIDES = 500
_CHOICES = {
    "demand": ["steady", "rush", "rush", "crowd", "night"],
    "history": ["right", "right", "none", "wrong"],
    "stops": ["none", "none", "none", "handoffs", "few to wait", "many to wait", "pickups"],
    "streets": ["grid", "grid", "one-way", "river"],
    "area": ["all", "all", "all", "part"],
    "starts": ["spread", "spread", "spread", "depot"],
    "limit": ["none", "none", "none", "none", "5 minutes"],
}


class Town(NamedTuple):
    traits: dict[str, str]
    """What kind of demand, history, stops and so on the town has."""
    settings: dict[str, Any]


class _Pattern:
    """Trips between a few centres, of which some mostly send riders and others take them."""

    def __init__(self, random: np.random.Generator, extent_m: Floats) -> None:
        self._random, self._extent_m = random, extent_m
        self.centres = random.uniform(0.1, 0.9, (_CENTRES, 2)) * extent_m
        self._spread_m = random.uniform(0.05, 0.25, _CENTRES) * extent_m.min()
        self._shares = random.dirichlet(np.full(_CENTRES, 2.0), 2)

    def ends(self, count: int) -> Points:
        """Each trip's origin and destination."""
        centre = np.column_stack([self._random.choice(_CENTRES, count, p=p) for p in self._shares])
        points = self._random.normal(self.centres[centre], self._spread_m[centre, None])
        return self._extent_m - np.abs(self._extent_m - np.abs(points))


def town(seed: int, folder: Path) -> Town:
    """Writes a town's files into a folder. Successive seeds go through all of `FLEETS`."""
    random, fleet = np.random.default_rng(seed), FLEETS[seed % len(FLEETS)]
    traits = {name: str(random.choice(options)) for name, options in _CHOICES.items()}
    extent_m = 1000 * fleet**0.22 * random.uniform(0.8, 1.3) * np.array([1, random.uniform(1, 2.5)])
    pattern = _Pattern(random, extent_m)
    ride_s = np.abs(np.diff(pattern.ends(500), axis=1)).sum() / 500 / _SPEED_M_PER_S
    busy_share = 0.06 if traits["demand"] == "night" else random.uniform(0.25, 0.5)
    rides_per_s = busy_share * fleet / (ride_s + 2 * _STOP_TIME_S)
    span_s = np.clip(_FEWEST_RIDES / rides_per_s, 2400, 20 * 3600)
    start_s, count = random.uniform(0, 23 * 3600 - span_s), int(rides_per_s * span_s)

    def write_trips(name: str, pattern: _Pattern, crowd: int = 0) -> Path:
        shape = 2.0 if traits["demand"] == "rush" else 1.0
        time_s = start_s + span_s * random.beta(shape, shape, count + crowd)
        ends = pattern.ends(len(time_s))
        time_s[:crowd] = start_s + span_s / 3 + random.uniform(0, 120, crowd)
        ends[:crowd, 0] = pattern.centres[0]
        clock = np.datetime64("2024-03-05") + time_s.astype("timedelta64[s]")
        header = "pickup_time,pickup_x,pickup_y,dropoff_x,dropoff_y"
        rows = np.column_stack([clock.astype(str), ends.reshape(-1, 4).round(1)])
        return _write(folder / name, header, rows)

    settings: dict[str, Any] = {
        "coordinates": "metres",
        "area": [(0, 0), tuple(extent_m)],
        "grid_angle_deg": 0,
        "speed_m_per_s": _SPEED_M_PER_S,
        "stop_time_s": _STOP_TIME_S,
        "tick_s": 20,
        "max_walk_m": 10_000,
        "vehicles": fleet,
        "trips": write_trips("trips.csv", pattern, fleet * (traits["demand"] == "crowd") // 2),
    }
    if traits["history"] != "none":
        past = pattern if traits["history"] == "right" else _Pattern(random, extent_m)
        settings["history"] = write_trips("history.csv", past)
    if traits["stops"] != "none":
        stops = 6 if traits["stops"] in ("handoffs", "few to wait") else 60
        settings["stops"] = list(map(tuple, pattern.ends(stops // 2).reshape(-1, 2).tolist()))
        settings["stops_for"] = "waiting" if "wait" in traits["stops"] else traits["stops"]
    if traits["streets"] != "grid":
        settings["roads"] = _write_streets(folder, extent_m, traits["streets"] == "river")
    if traits["area"] == "part":
        corners = np.array([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])
        settings["service_area"] = list(map(tuple, (corners * extent_m).tolist()))
    if traits["starts"] == "depot":
        settings["vehicle_starts"] = [tuple(extent_m / 4)]
    if traits["limit"] != "none":
        settings["max_wait_s"] = 300
    return Town(traits, settings)


def _write_streets(folder: Path, extent_m: Floats, has_river: bool) -> Path:
    """One-way streets with a quick avenue in every six, and perhaps a river with two bridges."""
    node = np.arange((_BLOCKS + 1) ** 2).reshape(_BLOCKS + 1, -1)
    position = np.indices(node.shape).reshape(2, -1).T * extent_m / _BLOCKS
    edges = []
    for axis, lines in enumerate([node.T, node]):
        for number, line in enumerate(lines):
            is_avenue = number % 6 == 0
            time_s = extent_m[axis] / _BLOCKS / _SPEED_M_PER_S * (0.6 if is_avenue else 1.2)
            for block in range(_BLOCKS):
                if has_river and axis and block == _BLOCKS // 2 and number not in (6, 18):
                    continue
                ways = [1, -1] if is_avenue else [1 if number % 2 else -1]
                edges += [(*line[block : block + 2][::way], time_s) for way in ways]
    (roads := folder / "roads").mkdir()
    _write(roads / "nodes.csv", "id,x,y", [(k, *xy) for k, xy in enumerate(position)])
    _write(roads / "edges.csv", "from,to,seconds", edges)
    return roads


def _write(path: Path, header: str, rows: Any) -> Path:
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path
