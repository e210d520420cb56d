"""Stores a demand model as JSON, with its places in the scenario's coordinates."""

from pathlib import Path

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.city.frame import Frame
from amod_dispatch.demand.model import HOURS, PERIODS, DemandModel
from amod_dispatch.errors import InputError
from amod_dispatch.io.files import read_versioned
from amod_dispatch.io.json_arrays import to_json
from amod_dispatch.io.write_files import replace_file

FORMAT = 1
_WEEKENDS = "weekend_rates_per_h"


def write_model(path: Path, model: DemandModel, frame: Frame, credit: str) -> None:
    # Each row's largest share becomes 999, so rounding keeps three digits of it.
    weights = model.shares / model.shares.max(axis=-1, keepdims=True) * 999
    content = {
        "format": FORMAT,
        "credit": credit,
        "centres": frame.from_map(model.centres).round(frame.decimals - 2).tolist(),
        "half_widths_m": model.half_widths_m.round(1).tolist(),
        "rates_per_h": model.rates_per_h.round(4).tolist(),
        "destination_weights": weights.round().astype(int).tolist(),
    }
    if model.weekend_rates_per_h is not None:
        content[_WEEKENDS] = model.weekend_rates_per_h.round(4).tolist()
    with replace_file(path) as file:
        file.write(to_json(content).replace("],", "],\n") + "\n")


def read_model(path: Path, frame: Frame) -> DemandModel:
    content = read_versioned(path, "demand model", FORMAT)

    def table(key: str, *shape: int, least: float = 0) -> Floats:
        try:
            values = np.array(content[key], dtype=float).reshape(shape)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(f"{path}: '{key}' is missing or has the wrong shape") from None
        if not values.size or not ((least <= values) & (values < 1e8)).all():
            raise InputError(f"{path}: '{key}' is empty or holds an impossible number")
        return values

    centres = frame.to_map(table("centres", -1, 2, least=-1e8))
    places = len(centres)
    rates = table("rates_per_h", HOURS, places)
    weights = table("destination_weights", PERIODS, places, places)
    totals = weights.sum(axis=-1, keepdims=True)
    weekends = table(_WEEKENDS, HOURS, places) if _WEEKENDS in content else None
    if not rates.any() or (weekends is not None and not weekends.any()) or not totals.all():
        raise InputError(f"{path}: the rates, or a row of 'destination_weights', are all zero")
    return DemandModel(
        centres, table("half_widths_m", places, 2), rates, weights / totals, weekends
    )
