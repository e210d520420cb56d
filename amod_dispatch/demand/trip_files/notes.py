"""Tells the user what was understood of a trip file."""

import numpy as np

from amod_dispatch.city.frame import Frame, GeographicFrame
from amod_dispatch.city.globe import position_text
from amod_dispatch.demand.trip_files.time_zones import offset_text
from amod_dispatch.demand.trip_files.trip_file import TripFile


def describe(file: TripFile, frame: Frame) -> list[str]:
    """Words a file's columns, span of time, place and skipped rows. It is in the map frame."""
    sample = f", sampled 1 in {file.thinning}" * (file.thinning > 1)
    lines = [
        f"{len(file):,} of {file.rows:,} rows{sample}, from {file.clock_text(0)} to "
        f"{file.clock_text(-1)}",
        _place(file, frame),
        *(f"{what} from {reading}" for what, reading in file.readings.items()),
    ]
    if np.ptp(offset_s := file.columns["offset_s"]):
        lines.append(f"the offsets differ, so a run keeps to the first: {offset_text(offset_s[0])}")
    return lines + [f"skipped {line}" for line in file.skipped_lines()]


def _place(file: TripFile, frame: Frame) -> str:
    ends = file.trips.ends
    low, high = ends.min(axis=0), ends.max(axis=0)
    size_m, middle = high - low, frame.from_map((low + high) / 2)
    size = "{:,.1f} by {:,.1f} km".format(*size_m / 1000)
    if size_m.max() < 1000:
        size = "{:.3g} by {:.3g} m".format(*size_m)
    if isinstance(frame, GeographicFrame):
        return f"within {size}, around {position_text(middle)}"
    return "within {}, around x {:.1f}, y {:.1f}".format(size, *middle)
