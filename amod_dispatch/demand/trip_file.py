"""Reads a trip file into trips, and accounts for every row."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from amod_dispatch.arrays import Bools, Floats
from amod_dispatch.city.projection import in_degrees
from amod_dispatch.demand.columns import Ends, Layout
from amod_dispatch.demand.timestamps import UNREADABLE
from amod_dispatch.demand.trip_rows import open_rows
from amod_dispatch.demand.trip_scan import Scan
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.demand.zones import Zones, find_zones
from amod_dispatch.errors import InputError, located
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S

_OUTLIER_M = 200_000
_M_PER_DEGREE = 111_000
_FARTHEST_M = 1e8
_LARGEST_MAP_M = 1e6


@dataclass(frozen=True)
class TripFile:
    """A trip file's usable trips, with counts of its rows and of those that were skipped."""

    path: Path
    layout: Layout
    rows: int
    trips: Trips
    duration_s: Floats
    """Each trip's duration, or NaN if it was not asked for or the file does not have it."""
    first_day: date | None
    """The first trip's date, or None if the file has no dates or leaves day and month in doubt."""
    skipped: Counter[str]
    """The number of unusable rows, by cause."""
    thinning: int
    """The sampling interval: one row in this many has been kept."""

    def without(self, bad: Bools, cause: str = "") -> "TripFile":
        """A copy without the `bad` trips, which count as skipped if a cause is given."""
        skipped = self.skipped + Counter({cause: int(bad.sum()) * self.thinning * bool(cause)})
        if bad.all():
            causes = "".join(f"; {count:,} skipped for {why}" for why, count in skipped.items())
            outside = self.rows - skipped.total()
            causes += f"; {outside:,} outside the hours or days asked for" * (outside > 0)
            raise InputError(f"{self.path}: no usable trips{causes}")
        trips = self.trips[~bad]
        days = trips.time_s[0] // DAY_S
        return replace(
            self,
            trips=replace(trips, time_s=(trips.time_s - days * DAY_S).round(3)),
            duration_s=self.duration_s[~bad],
            first_day=self.first_day and self.first_day + timedelta(days),
            skipped=skipped,
        )

    def as_history(self) -> History:
        weekday = self.first_day.weekday() if self.first_day else None
        return History.of_days(self.trips, weekday, 1 / self.thinning)


def read_trips(path: Path, settings: Settings, timed: bool = False) -> TripFile:
    """Reads the trips of the settings' date and hours, in the settings' coordinates."""
    return _read(path, settings, timed, whole_file=False)


def read_past_trips(path: Path, settings: Settings, timed: bool = False) -> TripFile:
    """Reads the trips of all a file's hours and days, sampled evenly if they are very many."""
    return _read(path, settings, timed, whole_file=True)


def _read(path: Path, settings: Settings, timed: bool, whole_file: bool) -> TripFile:
    window_s, day = ((0, DAY_S), None) if whole_file else (settings.window_s, settings.date)
    in_metres = settings.coordinates == "metres"
    first = Ends.ZONES if settings.zones else Ends.METRES if in_metres else Ends.DEGREES
    with located(path):
        with open_rows(path, dict(settings.columns), first) as (layout, rows):
            scan, has_zones = Scan(layout, window_s, day), layout.ends is Ends.ZONES
            zones = find_zones(settings, layout.name("pickup_zone")) if has_zones else None
            table = scan.read(rows, zones, may_thin=whole_file, timed=timed)
        file = _dated(path, layout, scan, table, settings.date_order, day)
        return _placed_in_zones(file, zones, settings.seed) if zones else _placed(file, settings)


def _dated(
    path: Path, layout: Layout, scan: Scan, table: Floats, order: str | None, day: date | None
) -> TripFile:
    """Settles the scanned rows' dates and sorts them by time. Positions stay as in the file."""
    rows = scan.rows_by_date.total()
    by_key = [scan.rows_by_date[key] for key in range(len(scan.timestamps.readings))]
    ordinals, are_sure = scan.timestamps.days(by_key, order, day)
    unread = scan.rows_by_date[UNREADABLE] + int(np.dot(by_key, np.isnan(ordinals)))
    if rows and unread == rows:
        raise InputError("no time can be read; one form that can is 2012-03-19 07:30:00")
    if rows and day and day.toordinal() not in ordinals:
        fullest = ordinals[np.where(np.isnan(ordinals), 0, by_key).argmax()]
        hint = f"its fullest day is {date.fromordinal(int(fullest))}"
        raise InputError(f"no trip is on {day}; {hint if fullest > 1 else 'it has no dates'}")

    ordinal = ordinals[table[:, 0].astype(np.int64)]
    kept = np.flatnonzero(ordinal == day.toordinal() if day else ~np.isnan(ordinal))
    first = ordinal[kept].min() if len(kept) else 1
    time_s = (ordinal[kept] - first) * DAY_S + table[kept, 1]
    in_order = np.argsort(time_s, kind="stable")
    kept = kept[in_order]
    trips = Trips(time_s[in_order], table[kept, 3:5], table[kept, 5:7])
    first_day = date.fromordinal(int(first)) if are_sure else None
    skipped = +Counter({"unreadable time": unread})
    return TripFile(path, layout, rows, trips, table[kept, 2], first_day, skipped, scan.thinning)


def _placed_in_zones(file: TripFile, zones: Zones, seed: int) -> TripFile:
    file = file.without(_either(np.isnan(file.trips.ends[:, 0])), "unknown zone")
    random = np.random.default_rng([seed, 10])
    ends = zones.place(file.trips.ends[:, 0].astype(np.int64), random)
    return replace(file, trips=file.trips.with_ends(ends))


def _placed(file: TripFile, settings: Settings) -> TripFile:
    in_metres, ends = settings.coordinates == "metres", file.trips.ends
    if in_metres and file.layout.ends is Ends.DEGREES:
        raise InputError("it has longitude and latitude; use --coordinates degrees")
    if in_metres:
        is_missing = ~(np.abs(ends) < _FARTHEST_M).all(axis=1)
    else:
        # Taxi meters without a fix record zero.
        is_missing = (ends == 0).any(axis=1)
        if file.layout.ends is Ends.METRES and len(ends):
            ends = in_degrees(ends, settings.crs or _refuse_unknown_projection(ends))
        is_missing |= ~(np.abs(ends) <= [180, 90]).all(axis=1) | (np.abs(ends) < 1e-6).all(axis=1)
        file = replace(file, trips=file.trips.with_ends(ends))
    file = file.without(_either(is_missing), "missing position")

    ends = file.trips.ends
    apart = np.abs(ends - np.median(ends, axis=0)).max(axis=1)
    return file.without(
        _either(apart > _OUTLIER_M / (1 if in_metres else _M_PER_DEGREE)), "far outlier"
    )


def _refuse_unknown_projection(ends: Floats) -> str:
    projected = "name their projection, such as --crs EPSG:3857 for Web Mercator"
    if np.median(np.abs(np.nan_to_num(ends)).max(axis=1)) > _LARGEST_MAP_M:
        raise InputError(f"its x and y are projected; {projected}")
    raise InputError(
        f"its positions are x and y; for metres in the map frame use --coordinates metres, or else "
        f"{projected}"
    )


def _either(by_end: ArrayLike) -> Bools:
    return np.logical_or(*np.reshape(by_end, (2, -1)))
