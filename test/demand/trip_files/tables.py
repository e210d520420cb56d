"""Writes small trip files, and reads them back."""

from amod_dispatch.demand.trip_files.read import read_trips
from amod_dispatch.settings import Settings, parse_settings

ENDS = "pickup_lon,pickup_lat,dropoff_lon,dropoff_lat"


def read(tmp_path, content, timed=False, **options):
    path = tmp_path / "trips.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_trips(path, Settings(**parse_settings(options)), timed=timed)


def at_times(*times, column="time"):
    """A table of trips that differ only in their times."""
    return "\n".join([f"{column},{ENDS}", *(f"{time},8.5,47.37,8.52,47.38" for time in times)])


def between(*ends, columns=ENDS):
    """A table of trips that differ only in their ends."""
    return "\n".join([f"time,{columns}", *(f"07:00,{row}" for row in ends)])
