"""Reads a trip file into trips, and accounts for every row."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Point
from amod_dispatch.city.frame import Frame, GeographicFrame
from amod_dispatch.city.globe import middle_of
from amod_dispatch.demand.trip_files import outliers, place_ids, positions
from amod_dispatch.demand.trip_files.batches import open_batches
from amod_dispatch.demand.trip_files.columns import Ends, Layout
from amod_dispatch.demand.trip_files.durations import duration_unit
from amod_dispatch.demand.trip_files.folders import trip_file_at
from amod_dispatch.demand.trip_files.scan import Scan
from amod_dispatch.demand.trip_files.times import TimeReader
from amod_dispatch.demand.trip_files.trip_file import TripFile
from amod_dispatch.demand.trip_files.window import Window
from amod_dispatch.demand.zones import find_zones
from amod_dispatch.errors import InputError, located
from amod_dispatch.settings import Settings
from amod_dispatch.settings.files import UNITS_S
from amod_dispatch.settings.kinds import DAY_S

_DURATION_ROLES = "pickup_time", "dropoff_time", "duration_s"


class Roads(Protocol):
    """What a trip file may need to know of the roads, which are read only if it does."""

    def road_crs(self) -> str | None:
        """The projection that the road file states, if any."""

    def road_nodes(self) -> Mapping[str, Point]:
        """The position of each node, by its id in the road file, in the scenario's coordinates."""


def read_trips(
    path: Path, settings: Settings, roads: Roads | None = None, timed: bool = False
) -> TripFile:
    """Reads the trips of the settings' date and hours, in the settings' coordinates.

    They come with their ids, or with their durations if `timed`.
    """
    window, optional = (
        Window(*settings.window_s, settings.date),
        _DURATION_ROLES if timed else ["id"],
    )
    return _read(path, settings, roads, window, optional, may_thin=False)


def read_past_trips(
    path: Path, settings: Settings, roads: Roads | None = None, timed: bool = False
) -> TripFile:
    """Reads the trips of all a file's hours and days, sampled evenly if they are very many."""
    return _read(path, settings, roads, Window(), _DURATION_ROLES if timed else [], may_thin=True)


def _read(
    path: Path,
    settings: Settings,
    roads: Roads | None,
    window: Window,
    optional: Sequence[str],
    may_thin: bool,
) -> TripFile:
    path = trip_file_at(path, settings)
    # NaN marks what cannot be read, and numpy 1.21 warns of each division that meets one.
    with located(path), np.errstate(invalid="ignore"):
        with open_batches(path, settings) as (layout, batches):
            # What the header alone can refuse is refused before a long file is read.
            place = _placer(layout, settings, roads)
            times = TimeReader(layout, settings, window)
            scan = Scan(layout, times, optional)
            columns = scan.read(batches, may_thin)
        file = outliers.without_stray_dates(_in_order(path, window, scan, times, columns))
        file = place(file, scan.place_ids)
        if "id" in columns:
            ids = np.array(list(map(_id_text, file.columns["id"])), object)
            file = file.with_columns(id=ids).with_reading(ids=layout.name("id"))
        return _with_durations(file, layout, times, settings)


def _in_order(
    path: Path, window: Window, scan: Scan, times: TimeReader, columns: dict[str, NDArray[Any]]
) -> TripFile:
    """Settles the scanned rows' times, and sorts those that are in the window."""
    times.settle(stamps := columns.pop("time"))
    columns["local_s"], columns["offset_s"] = times.local_times(stamps)
    columns["local_s"][times.is_unlike_the_rest(stamps)] = np.nan
    order = np.argsort(columns["local_s"] - columns["offset_s"], kind="stable")
    order = order[times.has_readable_date(stamps)[order]]
    examples = {
        "unreadable time": times.unreadable_example,
        "missing position": scan.unreadable_position,
    }
    file = TripFile(
        path,
        scan.rows,
        window,
        times.knows_dates,
        scan.thinning,
        {name: column[order] for name, column in columns.items()},
        skipped=+Counter({"unreadable time": times.unreadable}),
        examples={cause: text for cause, text in examples.items() if text},
        readings={"time": str(times)},
        warnings=times.warnings,
    )
    is_unlike = np.isnan(file.columns["local_s"])
    file = file.skip(is_unlike, "unreadable time", lambda _: "whose time is unlike the others")
    return file.only(window.contains(file.columns["local_s"]))


def _placer(
    layout: Layout, settings: Settings, roads: Roads | None
) -> Callable[[TripFile, list[str]], TripFile]:
    """Makes the function that gives a file's trips their positions, from it and its place ids."""
    in_metres = settings.coordinates == "metres"
    if layout.ends is Ends.ZONES:
        zones = find_zones(settings, layout.name("pickup_zone"))
        return lambda file, ids: place_ids.in_zones(file, layout, ids, zones, settings.seed)
    if layout.ends is Ends.NODES:
        if not roads:
            raise InputError(
                f"{layout.end_names()} seem to hold ids; give their network with --roads, or their "
                "zones with --zones"
            )
        nodes = roads.road_nodes()
        return lambda file, ids: place_ids.at_nodes(file, layout, ids, nodes)

    def crs() -> str | None:
        return settings.crs or (roads.road_crs() if roads else None)

    def place(file: TripFile, _: list[str]) -> TripFile:
        if in_metres:
            wanted = np.mean(settings.area, axis=0) if settings.area else None
            return outliers.in_one_city(positions.positions_in_metres(file, layout), True, wanted)
        known = settings.origin or settings.area
        wanted = middle_of(np.array(known)) if known else None
        file = outliers.in_one_city(
            positions.positions_in_degrees(file, layout, crs), False, wanted
        )
        return positions.with_swap_warning(file, layout)

    return place


def _with_durations(
    file: TripFile, layout: Layout, times: TimeReader, settings: Settings
) -> TripFile:
    """Takes each trip's duration from its own column, or else from its two times."""
    columns, sources = file.columns, []
    duration_s = np.full(len(file), np.nan)
    if "pickup_time" in columns and "dropoff_time" in columns:
        start_s, start_offset_s = times.local_times(columns["pickup_time"])
        end_s, end_offset_s = times.local_times(columns["dropoff_time"])
        # A drop-off may have only its time of day, and then its offset means nothing.
        clock_change_s = (end_offset_s - start_offset_s) * (np.abs(end_s - start_s) < DAY_S)
        duration_s = (end_s - start_s - clock_change_s) % DAY_S
        sources = [f"{layout.name('pickup_time')} to {layout.name('dropoff_time')}"]
    if "duration_s" in columns:
        values, name, trips = columns["duration_s"], layout.name("duration_s"), file.trips
        in_metres = settings.coordinates == "metres"
        trips = trips.in_map(Frame() if in_metres else GeographicFrame(*middle_of(trips.ends)))
        straight_m = np.linalg.norm(trips.destination - trips.origin, axis=1)
        if unit := settings.duration_unit or duration_unit(values, name, straight_m, duration_s):
            duration_s = np.where(np.isfinite(values), values * UNITS_S[unit], duration_s)
            sources = [f"{name}, in {unit}"]
    if not sources:
        return file
    return file.with_columns(duration_s=duration_s).with_reading(durations=sources[0])


def _id_text(cell: str) -> str:
    """An id as it was typed: without padding or a spreadsheet's quote mark, and never raw bytes."""
    text = cell.replace("\0", "").strip().removeprefix("'")
    if text.isascii():
        return text
    raw = text.encode(errors="surrogateescape")
    return text if raw.decode(errors="replace") == text else raw.decode("cp1252", "replace")
