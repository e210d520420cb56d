"""Cuts the horizon into the cells that the LP counts vehicles in.

In the first steps a cell is one region. Later, where the forecast is vague and no move is final,
it is a district of neighbouring regions. If the city takes longer to cross than the horizon lasts,
each district has one more cell, for the aftermath. Without it a distant vehicle could help nobody
in time, and would never set off.
"""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import Travel

BEYOND = -1
"""Stands for any place after the horizon, where there is no aftermath."""

_NEIGHBOURS = 6
_SHARP_STEPS = 6
"""With three, a morning's rush in one direction waits a tenth longer."""
_MOST_DISTRICTS = 80


@dataclass(frozen=True)
class Drives:
    """Parallel arrays, in order of step."""

    start: Ints
    end: Ints
    drive_s: Floats
    late_s: Floats
    """How much of the drive is in the aftermath."""


class Cells:
    def __init__(self, regions: Regions, travel: Travel, step_s: float, steps: int) -> None:
        self._step_s = step_s
        self._drive_s = travel.seconds_table(regions.stops, regions.stops)
        self.tail, self.head = _neighbours(regions, self._drive_s)
        """The drives of the first step, from region to region."""
        step, region = np.indices((steps, len(regions)))
        self._centre = np.where(step < _SHARP_STEPS, region, _centres(regions, self._drive_s))
        _, cell = np.unique((step * len(regions) + self._centre).ravel(), return_inverse=True)
        self.of: Ints = cell.reshape(step.shape)
        """The cell that holds each step and region. The first step's have the regions' numbers."""
        self.sizes: Ints = np.bincount(cell)
        """How many regions each has."""

        self.aftermath_s = max(float(self._drive_s.max()) - steps * step_s, 0.0)
        """How much longer than the horizon the longest drive is."""
        district = self.of[-1] - self.of[-1].min()
        self.after: Ints = np.where(self.aftermath_s > 0, len(self) + district, BEYOND)
        """Each region's cell in the aftermath. These are numbered after the rest."""

    def __len__(self) -> int:
        """Within the horizon."""
        return len(self.sizes)

    def total(self, table: Floats) -> Floats:
        """By cell, from a table by step and region."""
        return np.bincount(self.of.ravel(), table.ravel()).astype(float)

    def stays(self) -> tuple[Ints, Ints]:
        """Each cell, and the one that holds its place a step later."""
        cell, first = np.unique(self.of, return_index=True)
        step, region = np.divmod(first, self.of.shape[1])
        return cell, self._at(step + 1, region)

    def drives(self) -> Drives:
        """Between neighbouring cells. Each takes a whole number of steps, and at least one."""
        step = np.arange(len(self.of)).repeat(len(self.tail))
        tail, head = (self._centre[:, ends].ravel() for ends in (self.tail, self.head))
        step, tail, head = np.unique(np.stack([step, tail, head])[:, tail != head], axis=1)
        drive_s = self._drive_s[tail, head]
        lag = np.maximum(np.round(drive_s / self._step_s), 1).astype(np.int64)
        late_s = ((step + lag - len(self.of)) * self._step_s).clip(0, self.aftermath_s)
        return Drives(self.of[step, tail], self._at(step + lag, head), drive_s, late_s)

    def later_drives(self) -> Drives:
        """Within the aftermath."""
        tail, head = (self._centre[-1, ends] for ends in (self.tail, self.head))
        tail, head = np.unique(np.stack([tail, head])[:, tail != head], axis=1)
        drive_s = self._drive_s[tail, head]
        return Drives(self.after[tail], self.after[head], drive_s, drive_s)

    def _at(self, step: Ints, region: Ints) -> Ints:
        last = len(self.of) - 1
        return np.where(step > last, self.after[region], self.of[step.clip(max=last), region])


def _neighbours(regions: Regions, drive_s: Floats) -> tuple[Ints, Ints]:
    """Each region's nearest stops, and the regions that it borders, which connect the whole."""
    joined = np.zeros(drive_s.shape, dtype=bool)
    np.put_along_axis(
        joined, drive_s.argsort(axis=1, kind="stable")[:, 1 : 1 + _NEIGHBOURS], True, axis=1
    )
    for first, second in regions.graph.edges:
        joined[first, second] = joined[second, first] = True
    np.fill_diagonal(joined, False)
    tail, head = np.nonzero(joined)
    return tail, head


def _centres(regions: Regions, drive_s: Floats) -> Ints:
    """For each region, the one in the middle of its district."""
    if len(regions) <= _MOST_DISTRICTS:
        return np.arange(len(regions))
    centres = regions.locate(Regions.around(regions.stops, _MOST_DISTRICTS).stops)
    return centres[(drive_s + drive_s.T)[:, centres].argmin(axis=1)]
