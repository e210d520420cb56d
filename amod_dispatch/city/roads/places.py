"""Places on the streets: points snapped to segments, with their ways into and out of the graph."""

import math
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.city.roads.segment_grid import SegmentGrid, nearest_segment
from amod_dispatch.compiled import (
    Array,
    BoolVector,
    FloatMatrix,
    FloatVector,
    IntMatrix,
    IntVector,
    compiled,
)

SAME_PLACE_M = 0.01
_JUNCTION_M, _JUNCTION_SHARE = 1.0, 0.05
"""A point snaps to a node within the lesser of this distance and this share of its segment."""

PLACE = np.dtype(
    [
        ("point", float, 2),  # What was snapped.
        ("position", float, 2),  # Where that is on the street.
        ("off_street_m", float),  # The distance between those two.
        ("segment", np.int64),
        ("share", float),  # How far along the segment it is, from 0 to 1.
        ("node", np.int64),  # The segment's nearer end.
        ("segment_s", float, 2),  # The time along all of the segment, forwards and backwards.
        # The nodes by which a route leaves and comes: the segment's ends, or copies of them.
        ("exits", np.int64, 2),
        ("entries", np.int64, 2),
        # The times to the exits and from the entries. Infinite against a one-way street.
        ("to_exits_s", float, 2),
        ("from_entries_s", float, 2),
    ],
    align=True,
)
Place: TypeAlias = Any
"""One record of the type PLACE."""
Places: TypeAlias = Annotated[NDArray[Any], Array(PLACE)]


class Streets(NamedTuple):
    """The arrays of a `RoadNetwork`, under the same names, in a form that compiled loops take."""

    position: FloatMatrix
    is_restricted: BoolVector
    arrivals: IntVector
    segments: IntMatrix
    length_m: FloatVector
    segment_s: FloatMatrix
    exits: IntMatrix
    entries: IntMatrix


@compiled
def snap_points(
    streets: Streets, grid: SegmentGrid, points: FloatMatrix, places: Places, recent: IntVector
) -> None:
    """Fills in the place of each point, on the nearest segment of the grid.

    Policies repeat points often. `recent`, all zeros at first, holds the last row with each hash.
    """
    for row in range(len(points)):
        x, y = points[row, 0], points[row, 1]
        if not abs(x) + abs(y) < 1e100:
            raise ValueError("only a finite position has a nearest street")
        slot = int(1009 * x + 9176 * y) % len(recent)
        earlier, recent[slot] = recent[slot], row
        if earlier < row and points[earlier, 0] == x and points[earlier, 1] == y:
            places[row] = places[earlier]
            continue
        segment, share = nearest_segment(grid, x, y)
        if share < _junction_share(streets, segment, streets.segments[segment, 0]):
            share = 0.0
        elif share > 1 - _junction_share(streets, segment, streets.segments[segment, 1]):
            share = 1.0
        fill_place(streets, x, y, segment, share, places[row])


def fill_place(
    streets: Streets, x: float, y: float, segment: int, share: float, place: Place
) -> None:
    """Describes the place of a point that joins the streets at a share of a segment's length."""
    first, second = streets.segments[segment, 0], streets.segments[segment, 1]
    node = first if share < 0.5 else second
    street_x = streets.position[first, 0] * (1 - share) + streets.position[second, 0] * share
    street_y = streets.position[first, 1] * (1 - share) + streets.position[second, 1] * share
    east, north = x - street_x, y - street_y
    place["point"][0], place["point"][1] = x, y
    place["position"][0], place["position"][1] = street_x, street_y
    place["off_street_m"] = math.sqrt(east * east + north * north)
    place["segment"], place["share"], place["node"] = segment, share, node
    # A route may reach a junction itself from any street, and start from it along any.
    is_at_junction = streets.is_restricted[node] and not 0 < share < 1
    for end in range(2):
        apart = 1 - share if end else share
        place["segment_s"][end] = streets.segment_s[segment, end]
        place["exits"][end] = node if is_at_junction else streets.exits[segment, end]
        place["entries"][end] = (
            streets.arrivals[node] if is_at_junction else streets.entries[segment, end]
        )
        place["to_exits_s"][end] = apart * streets.segment_s[segment, 1 - end] if apart else 0.0
        place["from_entries_s"][end] = apart * streets.segment_s[segment, end] if apart else 0.0


def _junction_share(streets: Streets, segment: int, node: int) -> float:
    """The share of a segment, at its end `node`, from which a point is moved onto that node."""
    # Moving a vehicle onto a restricted junction would free it from the restriction.
    reach_m = SAME_PLACE_M if streets.is_restricted[node] else _JUNCTION_M
    return min(reach_m / streets.length_m[segment], _JUNCTION_SHARE)
