"""Draws the streets, the regions and the fleet as RViz markers."""

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from amod_dispatch.arrays import Points
from amod_dispatch.drawing import palette
from amod_dispatch.drawing.ground import Ground
from amod_dispatch.drawing.picture import Picture
from amod_dispatch.record.activity import Activity

_LINES_ACROSS = 1000


def ground_markers(header: Header, ground: Ground) -> MarkerArray:
    width_m = ground.extent_m / _LINES_ACROSS
    parts = [
        ("regions", 0, Marker.LINE_LIST, ground.borders(), palette.BORDER, 1.5 * width_m),
        ("regions", 1, Marker.SPHERE_LIST, ground.regions.stops, palette.BORDER, 5 * width_m),
        ("streets", 0, Marker.LINE_LIST, ground.streets, palette.STREET, width_m),
    ]
    return MarkerArray(markers=[_marker(header, *part) for part in parts])


def fleet_markers(header: Header, picture: Picture, extent_m: float) -> MarkerArray:
    """Draws the fleet with one marker for each kind of thing, as RViz is slow with many."""
    size_m = extent_m / np.clip(5 * len(picture.position) ** 0.5, 70, 350)
    markers = [
        _marker(header, "riders", 0, Marker.SPHERE_LIST, picture.riders, palette.RIDER, size_m),
        _marker(
            header, "handoffs", 0, Marker.SPHERE_LIST, picture.handoffs, palette.HANDOFF, 2 * size_m
        ),
    ]
    for activity, (_, colour) in palette.ACTIVITIES.items():
        rows = picture.activity == activity
        here = picture.position[rows]
        markers.append(
            _marker(header, "vehicles", activity, Marker.CUBE_LIST, here, colour, size_m)
        )
        if activity in (Activity.CARRYING, Activity.FETCHING, Activity.REBALANCING):
            lines = np.stack([here, picture.goal[rows]], axis=1)
            goals = _marker(header, "goals", activity, Marker.LINE_LIST, lines, colour, size_m / 8)
            goals.color.a = 0.15 if activity is Activity.CARRYING else 0.7
            markers.append(goals)
    return MarkerArray(markers=markers)


def _marker(
    header: Header, group: str, number: int, shape: int, points: Points, colour: str, size_m: float
) -> Marker:
    red, green, blue = (channel / 255 for channel in bytes.fromhex(colour[1:]))
    marker = Marker(
        header=header,
        ns=group,
        id=int(number),
        type=shape,
        # RViz complains of a list with no points.
        action=Marker.ADD if len(points) else Marker.DELETE,
        color=ColorRGBA(r=red, g=green, b=blue, a=1.0),
        points=[Point(x=x, y=y) for x, y in points.reshape(-1, 2).tolist()],
    )
    marker.scale.x = float(size_m)
    if shape != Marker.LINE_LIST:
        marker.scale.y = marker.scale.z = float(size_m)
    return marker
