"""The time-expanded network on which the LP moves vehicles: a node for each place and step.

In the first steps a place is one region. Later, where the forecast is vague and no move is final,
it is a district of neighbouring regions. If the city takes longer to cross than the horizon lasts,
each district also has a terminal node, for the time after the horizon. Without those a distant
vehicle could help nobody in time, and would never set off.
"""

from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.network_simplex import OUTSIDE

_DRIVE_SHARE = 0.8
"""A move takes this share of the drive between two stops, as the nearest vehicle makes it."""
_NEIGHBOURS = 8  # A region has arcs to this many nearest regions, besides those that it borders.
_STEPS_BY_REGION = 6  # Steps before districts begin. With 3, a one-way rush waits a tenth longer.
_DISTRICTS = 12, 80  # There is a district for every two regions, within these limits.


class Drives(NamedTuple):
    """The arcs on which a vehicle drives empty from a start node to an end node, in step order."""

    start: Ints
    end: Ints
    drive_s: Floats
    late_s: Floats
    """How much of the drive falls after the horizon."""


class TimeExpandedNetwork:
    def __init__(self, regions: Regions, travel: Travel, step_s: float, steps: int) -> None:
        self._step_s = step_s
        # From the middle of a one-way street, a drive includes a detour that few vehicles make.
        stops = travel.nearest_junctions(regions.stops)
        self._drive_s = _DRIVE_SHARE * travel.seconds_table(stops, stops)
        # The regions that each drive of the first step leaves and enters.
        self.tail, self.head = np.nonzero(_are_neighbours(regions, self._drive_s))
        step, region = np.indices((steps, len(regions)))
        self._centre = np.where(step < _STEPS_BY_REGION, region, _centres(regions, self._drive_s))
        _, node = np.unique((step * len(regions) + self._centre).ravel(), return_inverse=True)
        self.node: Ints = node.reshape(step.shape)
        """The node of each step and region. In the first step it is the region's own number."""
        self.sizes: Ints = np.bincount(node)
        """How many regions each node covers."""

        self.terminal_s = max(float(self._drive_s.max()) - steps * step_s, 0.0)
        """How much longer than the horizon the city's longest drive is."""
        district = self.node[-1] - self.node[-1].min()
        self.terminal: Ints = np.where(self.terminal_s > 0, len(self) + district, OUTSIDE)
        """Each region's terminal node, numbered after all other nodes, or OUTSIDE if none."""
        self.node_or_terminal: Ints = np.vstack([self.node, self.terminal])

    def __len__(self) -> int:
        """The number of nodes, without the terminal ones."""
        return len(self.sizes)

    def total(self, table: Floats) -> Floats:
        """Sums a table by step and region into one value for each node."""
        return np.bincount(self.node.ravel(), table.ravel()).astype(float, copy=False)

    def stays(self) -> tuple[Ints, Ints]:
        """The arcs on which a vehicle stands still: from each node to its place a step later."""
        node, first = np.unique(self.node, return_index=True)
        step, region = np.divmod(first, self.node.shape[1])
        return node, self._at(step + 1, region)

    def drives(self) -> tuple[Drives, Drives]:
        """The drives that start within the horizon, and the drives between terminal nodes."""
        step = np.arange(len(self.node)).repeat(len(self.tail))
        tail, head = (self._centre[:, ends].ravel() for ends in (self.tail, self.head))
        step, tail, head = np.unique(np.stack([step, tail, head])[:, tail != head], axis=1)
        drive_s, last = self._drive_s[tail, head], step == len(self.node) - 1
        lag = np.maximum(np.round(drive_s / self._step_s), 1).astype(np.int64)
        late_s = ((step + lag - len(self.node)) * self._step_s).clip(0, self.terminal_s)
        within = Drives(self.node[step, tail], self._at(step + lag, head), drive_s, late_s)
        tail, head, drive_s = tail[last], head[last], drive_s[last]
        return within, Drives(self.terminal[tail], self.terminal[head], drive_s, drive_s)

    def _at(self, step: Ints, region: Ints) -> Ints:
        return self.node_or_terminal[step.clip(max=len(self.node)), region]


def _are_neighbours(regions: Regions, drive_s: Floats) -> Bools:
    """Joins each region to its nearest, and to those that it borders so that all are connected."""
    joined = np.zeros(drive_s.shape, dtype=bool)
    nearest = drive_s.argsort(axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS]
    np.put_along_axis(joined, nearest, True, axis=1)
    first, second = regions.neighbours.T
    joined[first, second] = joined[second, first] = True
    np.fill_diagonal(joined, False)
    return joined


def _centres(regions: Regions, drive_s: Floats) -> Ints:
    """Groups the regions into districts, and gives the central region of each one's district."""
    districts = int(np.clip(len(regions) // 2, *_DISTRICTS))
    if len(regions) <= districts:
        return np.arange(len(regions))
    centres = regions.locate(Regions.around(regions.stops, districts).stops)
    return centres[(drive_s + drive_s.T)[:, centres].argmin(axis=1)]
