"""Finds a trip file's columns by the names that public data sets give them."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice, product

from amod_dispatch.errors import InputError

_TIMES = (
    # A rider starts to wait when they ask, so that time is preferred.
    *("request_datetime", "request_time", "pickup_datetime", "tpep_pickup_datetime"),
    *("lpep_pickup_datetime", "trip_pickup_datetime", "trip_start_timestamp", "pickup_time"),
)
_ENDS = (
    ("pickup", "start", "origin", "pickup_centroid"),
    ("dropoff", "end", "destination", "dropoff_centroid"),
)
_AXES = {"degrees": (("longitude", "lon", "lng"), ("latitude", "lat")), "metres": (("x",), ("y",))}
_HINTS = {
    "pulocationid": "zone ids cannot be read, only positions",
    "pickupx": "for x and y in the map frame, use --coordinates metres",
    "pickuplongitude": "for longitude and latitude, use --coordinates degrees",
}
_OTHER_FORMATS = "PAR1", "PK\x03\x04"
_MOST_TITLE_ROWS = 20


def find_columns(lines: Iterator[str], coordinates: str) -> tuple[str, list[int]]:
    """Reads up to the header. Returns the separator, and the columns of the time and both ends."""
    wanted = [_TIMES] + [
        tuple(f"{end}_{axis}" for end, axis in product(ends, axes))
        for ends, axes in product(_ENDS, _AXES[coordinates])
    ]
    labels = ["pickup_datetime", *(names[0] for names in wanted[1:])]
    missing, hint = labels, ""
    for line in islice(lines, _MOST_TITLE_ROWS):
        if line.startswith(_OTHER_FORMATS):
            raise InputError("Parquet, Excel and zip files cannot be read; save it as CSV")
        for separator in ",;\t|":
            header = [_bare(cell) for cell in split(line, separator)]
            found = [
                [header.index(name) for name in map(_bare, names) if name in header]
                for names in wanted
            ]
            if all(found):
                return separator, [columns[0] for columns in found]
            absent = [label for label, columns in zip(labels, found, strict=True) if not columns]
            if len(absent) < len(missing):
                missing = absent
                hints = (f"; {text}" for name, text in _HINTS.items() if name in header)
                hint = next(hints, "") if absent == labels[1:] else ""
    raise InputError(f"the header has no column {', '.join(missing)}{hint}")


def split(line: str, separator: str) -> list[str]:
    """One line alone, so that a stray quote cannot swallow the rows after it."""
    if not line.isascii():
        line = unicodedata.normalize("NFKC", line)
    if '"' not in line:
        return line.split(separator)
    return next(csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True))


def _bare(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower())
