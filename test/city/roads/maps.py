"""Writes small OpenStreetMap files, from positions in metres."""

import numpy as np

from amod_dispatch.arrays import as_points
from amod_dispatch.city.frame import GeographicFrame
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings

ORIGIN = (10.0, 50.0)
SPEED_M_PER_S = 10


def degrees(*points):
    return tuple(map(tuple, GeographicFrame(*ORIGIN).from_map(as_points(points)).tolist()))


def osm_xml(nodes, ways, relations=()):
    """`nodes` gives (x, y) or (x, y, tags) by id, and `ways` (nodes, tags).

    Each relation is (members, tags), where the members read as in `from:w1 via:n2 to:w3`.
    """

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    lines = []
    for node, (x, y, *tags) in nodes.items():
        ((lon, lat),) = degrees((x, y))
        lines.append(f'<node id="{node}" lon="{lon}" lat="{lat}">{tagged(dict(*tags))}</node>')
    for way, (refs, tags) in ways.items():
        refs = "".join(f'<nd ref="{node}"/>' for node in refs)
        lines.append(f'<way id="{way}">{refs}{tagged({"highway": "residential"} | tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        members = "".join(
            f'<member role="{role}" type="{"way" if ref[0] == "w" else "node"}" ref="{ref[1:]}"/>'
            for role, ref in (member.split(":") for member in members.split())
        )
        tags = tagged({"type": "restriction"} | tags)
        lines.append(f'<relation id="{number}">{members}{tags}</relation>')
    return '<osm version="0.6">' + "\n".join(lines) + "</osm>"


def write_trips(path, ends):
    """Writes a trip a minute from 08:00, for each row of x, y, x, y."""
    rows = (
        f"2012-03-19 08:{minute:02}:00,{','.join(map(str, np.ravel(degrees(row[:2], row[2:]))))}"
        for minute, row in enumerate(ends)
    )
    path.write_text(
        "\n".join(["pickup_datetime,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat", *rows])
    )
    return path


def settings_for(path, **settings):
    return Settings(roads=path, origin=(ORIGIN,), speed_m_per_s=SPEED_M_PER_S, **settings)


def load(tmp_path, *elements, **settings):
    (tmp_path / "map.osm").write_text(osm_xml(*elements))
    return Inputs(settings_for(tmp_path / "map.osm", **settings))


def drive_s(inputs, start, end):
    """The planner's time for a drive, once checked against the route that is driven."""
    seconds = float(inputs.travel.seconds(np.array(start, float), np.array(end, float)))
    assert abs(inputs.travel.timed_route(start, end).time_s[-1] - seconds) < 1e-3
    return round(seconds, 1)
