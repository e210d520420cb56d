"""Finds the stops that vehicles cannot reach, going by the roads or by an occupancy grid."""

import cmath
import math
from collections.abc import Iterator, Mapping

import numpy as np
from nav_msgs.msg import OccupancyGrid
from scipy.ndimage import label

from amod_dispatch.arrays import Point
from amod_dispatch.city.site import Site
from amod_dispatch.ros.convert.messages import OCCUPIED_PERCENT, heading_rad_of

_OFF_ROAD_S = 5.0
"""A stop is beside a road if it is within this many seconds' drive of it."""
_MOST_NAMES = 10


def faults_on_site(site: Site) -> Iterator[str]:
    kerbs = site.travel.onto_streets(site.stops)
    for (x, y), kerb in zip(site.stops.tolist(), kerbs, strict=True):
        stop, off_road_m = f"the stop at {place((x, y))}", math.dist((x, y), kerb)
        if not site.serves((x, y)):
            yield f"{stop} is outside service_area; move it, or widen that"
        if off_road_m > _OFF_ROAD_S * site.travel.speed_m_per_s:
            yield f"{stop} is {off_road_m:.0f} m from any road that leads there and back; move it"


def faults_on_grid(
    site: Site, vehicles: Mapping[str, Point], grid: OccupancyGrid, frame: str
) -> Iterator[str]:
    try:
        plan = _FloorPlan(grid, frame)
    except ValueError as error:
        yield f"the map cannot be used: {error}"
        return
    for x, y in site.stops.tolist():
        stop, area = f"the stop at {place((x, y))}", plan.area((x, y))
        if not area:
            yield f"{stop} is not on free ground; move it"
        elif cut_off := [name for name, at in vehicles.items() if plan.area(at) != area]:
            yield f"{', '.join(cut_off[:_MOST_NAMES])} cannot reach {stop}; move it, or check poses"


def place(point: Point) -> str:
    return "({:.1f}, {:.1f})".format(*point)


class _FloorPlan:
    def __init__(self, grid: OccupancyGrid, frame: str) -> None:
        """Labels the grid's connected free areas. Raises ValueError if it makes no sense."""
        info = grid.info
        if grid.header.frame_id not in ("", frame):
            raise ValueError(f"it is in the frame {grid.header.frame_id!r:.60}, not {frame!r}")
        if not 0 < info.resolution < math.inf:
            raise ValueError("its resolution is not positive")
        cells = np.asarray(grid.data).reshape(info.height, info.width)
        self._areas = label((cells >= 0) & (cells < OCCUPIED_PERCENT))[0]
        self._origin = complex(info.origin.position.x, info.origin.position.y)
        self._cell = cmath.rect(info.resolution, heading_rad_of(info.origin))

    def area(self, point: Point) -> int:
        """The number of the connected free area that holds a point, or zero if it is not free."""
        cell = (complex(*point) - self._origin) / self._cell
        height, width = self._areas.shape
        if 0 <= cell.imag < height and 0 <= cell.real < width:
            return int(self._areas[int(cell.imag), int(cell.real)])
        return 0
