"""Finds the trips that are far from the rest of their file, in time or in place."""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Points
from amod_dispatch.city.globe import position_text, wrapped
from amod_dispatch.demand.trip_files.trip_file import TripFile
from amod_dispatch.settings.kinds import DAY_S

_OUTLIER_M = 200_000
_M_PER_DEGREE = 111_000
_SAMPLE = 500
_OTHER_CITY_SHARE = 0.05
_LONG_GAP_S, _LIFETIME_S = 180 * DAY_S, 15 * 365 * DAY_S
_FEW_TRIPS, _FEW_SHARE = 2, 0.01


def without_stray_dates(file: TripFile) -> TripFile:
    """Skips the trips whose dates a fault has put months or years from the file's main period."""
    time_s = file.columns["local_s"] - file.columns["offset_s"]
    period = np.cumsum(np.diff(time_s, prepend=time_s[0]) > _LONG_GAP_S)
    sizes = np.bincount(period)
    first_s, last_s = time_s[period == sizes.argmax()][[0, -1]]
    away_s, size, most = np.maximum(first_s - time_s, time_s - last_s), sizes[period], sizes.max()
    are_few = (size <= max(_FEW_TRIPS, _FEW_SHARE * most)) & (2 * size <= most)
    # Placeholders such as 1970-01-01 may be many, but no file of real trips reaches so far.
    is_placeholder = (away_s > _LIFETIME_S) & (size < most)
    is_stray = (are_few | is_placeholder) & (away_s > max(last_s - first_s, _LONG_GAP_S))
    return file.skip(is_stray, "stray date", lambda row: f"on {file.clock_text(row)}")


def in_one_city(file: TripFile, in_metres: bool, wanted: Points | None) -> TripFile:
    """Keeps the trips of one city: that around `wanted` if it has any, or else the busiest."""
    ends, text = file.trips.ends, _metres_text if in_metres else position_text
    reach = _OUTLIER_M / (1 if in_metres else _M_PER_DEGREE)

    def is_near(points: Points, middle: Points) -> Bools:
        offset = np.abs(_offsets(points, middle, in_metres))
        return (offset[..., 0] <= reach) & (offset[..., 1] <= reach)

    def busiest(points: Points) -> Points:
        sample = points[:: len(points) // _SAMPLE + 1]
        best = sample[is_near(sample[:, None], sample).sum(axis=1).argmax()]
        return best + np.median(_offsets(points[is_near(points, best)], best, in_metres), axis=0)

    def both_near(middle: Points) -> Bools:
        return np.logical_and(*is_near(ends, middle).reshape(2, -1))

    # Taxi meters without a fix record zero, which is a real place only among others near it.
    has_zero = (ends == 0).any(axis=1) & (not in_metres)
    candidates = ends if has_zero.all() else ends[~has_zero]
    is_chosen = wanted is not None and is_near(candidates, wanted).any()
    if wanted is not None and is_chosen:
        candidates = candidates[is_near(candidates, wanted)]
    middle = busiest(candidates)
    is_far = ~both_near(middle)
    lacks_fix = np.logical_or(*(has_zero & ~is_near(ends, middle)).reshape(2, -1))

    if wanted is not None and not is_chosen:
        file = file.with_warning(
            f"its trips are around {text(middle)}, far from the scenario's area"
        )
    elif not is_chosen and len(others := file.trips.origin[is_far & ~lacks_fix]):
        other = busiest(others)
        if (there := both_near(other).sum()) >= max(2, _OTHER_CITY_SHARE * len(file)):
            choice = "--area" if in_metres else f"--origin={other[0]:.2f},{other[1]:.2f}"
            file = file.with_warning(
                f"it has several distant places; the trips around {text(middle)} are kept, and "
                f"not the {there:,} around {text(other)}, which {choice} picks"
            )
    rest = file.skip(lacks_fix, "missing position", file.ends_text)
    return rest.skip(is_far[~lacks_fix], "far outlier", rest.ends_text)


def _offsets(points: Points, middle: Points, in_metres: bool) -> Floats:
    return points - middle if in_metres else wrapped(points - middle)


def _metres_text(point: Points) -> str:
    return f"{point[0]:.0f},{point[1]:.0f}"
