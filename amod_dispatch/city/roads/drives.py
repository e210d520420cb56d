"""The usual driving times between places on the streets. `drive_s` serves any compiled loop."""

import math

from amod_dispatch.city.roads.hub_labels import HubLabels, between_nodes_s
from amod_dispatch.city.roads.places import Place, Places
from amod_dispatch.compiled import FloatVector, IntVector, compiled


@compiled
def time_drives(
    labels: HubLabels,
    off_street_m_per_s: float,
    starts: Places,
    start: IntVector,
    ends: Places,
    end: IntVector,
    seconds: FloatVector,
) -> None:
    """Fills in the times from `starts[start]` to `ends[end]`."""
    for row in range(len(seconds)):
        seconds[row] = drive_s(labels, off_street_m_per_s, starts[start[row]], ends[end[row]])


def drive_s(labels: HubLabels, off_street_m_per_s: float, start: Place, end: Place) -> float:
    """The time from one snapped point to another, with the ways onto and off the streets."""
    if start["point"][0] == end["point"][0] and start["point"][1] == end["point"][1]:
        return 0.0
    street_s = min(along_segment_s(start, end), by_nodes(labels, start, end)[0])
    return street_s + (start["off_street_m"] + end["off_street_m"]) / off_street_m_per_s


def along_segment_s(start: Place, end: Place) -> float:
    """The time of a drive that passes no node. Infinite unless both places share a segment."""
    if start["segment"] != end["segment"]:
        return math.inf
    ahead = end["share"] - start["share"]
    return abs(ahead) * start["segment_s"][int(ahead < 0)] if abs(ahead) > 1e-9 else 0.0


def by_nodes(labels: HubLabels, start: Place, end: Place) -> tuple[float, int, int]:
    """The least time of a drive that passes a node, and which exit and which entry it takes."""
    least_s, best_exit, best_entry = math.inf, 0, 0
    for leave in range(2):
        for enter in range(2):
            to_exit_s, from_entry_s = start["to_exits_s"][leave], end["from_entries_s"][enter]
            if to_exit_s + from_entry_s < least_s:
                nodes_s = between_nodes_s(labels, start["exits"][leave], end["entries"][enter])
                total_s = to_exit_s + nodes_s + from_entry_s
                if total_s < least_s:
                    least_s, best_exit, best_entry = total_s, leave, enter
    return least_s, best_exit, best_entry
