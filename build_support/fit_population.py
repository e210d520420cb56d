"""Writes city/population.json, which says roughly how many people live in each square degree.

Run with: python build_support/fit_population.py towns.csv
The table has columns for longitude, latitude and population. Ours was GeoNames' cities500.
"""

import json
import math
import sys
from pathlib import Path

import numpy as np

from amod_dispatch.city.globe import POPULATION
from amod_dispatch.io.read_tables import read_records

COLUMNS = {name: [name] for name in ("longitude", "latitude", "population")}
SMALLEST_TOWN = 500
CREDIT = "Fitted to the towns of over 500 people in GeoNames (geonames.org, CC BY 4.0)."
LAYOUT = (
    "A row for each degree north from -90, with a hexadecimal digit for each degree east from -90. "
    "The digit is 2 log10(people), rounded. Zeros at the end of a row are left out."
)


def main() -> None:
    people = np.ones((180, 180))
    for _, town in read_records(Path(sys.argv[1]), COLUMNS, [list(COLUMNS)]):
        east, north, population = (math.floor(float(town[name])) for name in COLUMNS)
        # A longitude beyond 90 cannot be mistaken for a latitude.
        if -90 <= east < 90:
            people[north + 90, east + 90] += max(population, SMALLEST_TOWN)
    digits = np.round(2 * np.log10(people)).astype(int).tolist()
    rows = ["".join(f"{digit:x}" for digit in row).rstrip("0") for row in digits]
    content = {"credit": CREDIT, "layout": LAYOUT, "rows": rows}
    POPULATION.write_text(json.dumps(content, indent=0) + "\n")


if __name__ == "__main__":
    main()
