"""Works out the paths of nodes that a turn restriction's members describe."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from amod_dispatch.city.roads.formats.osm.access import BACKWARD, FORWARD
from amod_dispatch.city.roads.formats.osm.elements import Member

_MOST_MEMBERS, _MOST_VIA_NODES = 50, 500


class Way(NamedTuple):
    """A way that is open to taxis."""

    nodes: list[str]
    limit_m_per_s: dict[str, float]
    """The speed limit in each direction that is open."""
    allows_stopping: bool


def restricted_paths(members: list[Member], ways: Mapping[str, Way]) -> list[list[str]]:
    """The paths from the last edge of a `from` way, by the `via`, to the first of a `to` way.

    There are none if the members are closed to taxis, do not join, or could mean several turns.
    """
    if len(members) > _MOST_MEMBERS:
        return []
    starts, ends = (
        [ways[m.id] for m in members if m.role == role and m.is_way and m.id in ways]
        for role in ("from", "to")
    )
    vias = _via_paths([member for member in members if member.role == "via"], ways)
    paths = []
    for start in starts:
        for end in ends:
            found = [
                [before, *via, after]
                for via in vias
                for before in _neighbours(start, via[0], BACKWARD, FORWARD)
                for after in _neighbours(end, via[-1], FORWARD, BACKWARD)
            ]
            paths += found if len(found) == 1 else []
    return paths


def _via_paths(members: list[Member], ways: Mapping[str, Way]) -> list[list[str]]:
    """The `via` node, or the `via` ways joined end to end, in both directions."""
    if len(members) == 1 and not members[0].is_way:
        return [[members[0].id]]
    if not (members and all(member.is_way and member.id in ways for member in members)):
        return []
    path, *others = (ways[member.id].nodes for member in members)
    while others:
        for nodes in others:
            if shared := {path[0], path[-1]} & {nodes[0], nodes[-1]}:
                joint = min(shared)
                path = path if path[-1] == joint else path[::-1]
                path = path + (nodes if nodes[0] == joint else nodes[::-1])[1:]
                others.remove(nodes)
                break
        else:
            return []
    return [path, path[::-1]] if len(path) <= _MOST_VIA_NODES else []


def _neighbours(way: Way, node: str, to_later: str, to_earlier: str) -> set[str]:
    """The nodes beside `node` on a way: the later and the earlier, if those directions are open."""
    pairs = list(pairwise(way.nodes))
    later = {second for first, second in pairs if first == node and to_later in way.limit_m_per_s}
    return later | {
        first for first, second in pairs if second == node and to_earlier in way.limit_m_per_s
    }
