"""Demand for a street network that comes with no trips."""

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.demand.model import HOURS, PERIODS, DemandModel

_PLACES = 200
_SPREAD = 0.05
"""The half-width of each place that trips start from, as a share of the network's extent."""


def even_demand(streets: Points, requests_per_h: float, max_walk_m: float) -> DemandModel:
    """A demand model in which trips are equally likely on every metre of street, at every hour."""
    length_m = np.linalg.norm(streets[:, 1] - streets[:, 0], axis=1)
    marks_m = (np.arange(_PLACES) + 0.5) / _PLACES * length_m.sum()
    street = length_m.cumsum().searchsorted(marks_m)
    share = (length_m.cumsum()[street] - marks_m) / length_m[street]
    centres = streets[street, 1] + (streets[street, 0] - streets[street, 1]) * share[:, None]
    half_width_m = min(_SPREAD * np.ptp(streets, axis=(0, 1)).max(), max_walk_m / 2)
    return DemandModel(
        centres,
        np.full((_PLACES, 2), half_width_m),
        np.full((HOURS, _PLACES), requests_per_h / _PLACES),
        np.full((PERIODS, _PLACES, _PLACES), 1 / _PLACES),
    )
