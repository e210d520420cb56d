"""Writes city/towns.json, which marks the squares of one degree that have a town.

Run with: python build_support/fit_towns.py towns.csv
The table has a longitude and a latitude column. Ours was GeoNames' cities500.
"""

import json
import math
import sys
from pathlib import Path

from amod_dispatch.city.globe import TOWNS
from amod_dispatch.io.read_tables import read_records

COLUMNS = {"lon": ["longitude"], "lat": ["latitude"]}
CREDIT = "Fitted to the towns of over 500 people in GeoNames (geonames.org, CC BY 4.0)."
LAYOUT = "A row for each degree north from -90. Its bits are the degrees east from -90."


def main() -> None:
    rows = [0] * 180
    for _, town in read_records(Path(sys.argv[1]), COLUMNS, [list(COLUMNS)]):
        east, north = (math.floor(float(town[axis])) + 90 for axis in COLUMNS)
        # A longitude beyond 90 cannot be mistaken for a latitude.
        if 0 <= east < 180:
            rows[north] |= 1 << east
    content = {"credit": CREDIT, "layout": LAYOUT, "rows": [f"{row:045x}" for row in rows]}
    TOWNS.write_text(json.dumps(content, indent=0) + "\n")


if __name__ == "__main__":
    main()
