"""Measures the time and memory that large inputs take, each in a process of its own.

Run with: python -m benchmarks.readers
"""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow
import pyarrow.csv
import pyarrow.parquet

from amod_dispatch.io.terminal import text_table

READ_A_DAY = """
from amod_dispatch.demand.trip_files.read import read_trips
print(len(read_trips(path, Settings(**parse_settings({"date": "2024-01-17"}))).trips), "trips")
"""
RUN_ON_ROADS = """
from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.scenario.scenario import Scenario
given = {"roads": path, "trips": path / "trips.csv", "coordinates": "metres", "tick_s": 30}
print(run_to_end(Scenario.load(None, parse_settings(given))).finish()["completed"], "rides")
"""
PREAMBLE = """
import sys
from pathlib import Path
from amod_dispatch.settings import Settings, parse_settings
path = Path(sys.argv[1])
"""


def write_month(path: Path, rows: int) -> None:
    """Writes a month of unsorted trips, with zone ids and as many columns as a yellow-cab file."""
    random = np.random.default_rng(0)
    time = np.datetime64("2024-01-01T00:00:00") + random.integers(0, 31 * 86_400, rows)
    zones = random.integers(1, 266, (2, rows), dtype=np.int16)
    fare = random.integers(3, 99, rows, dtype=np.int16)
    table = pyarrow.table(
        {"tpep_pickup_datetime": time, "tpep_dropoff_datetime": time + 600}
        | {"PULocationID": zones[0], "DOLocationID": zones[1]}
        | {f"fare_{k}": fare for k in range(14)}
    )
    if path.suffix == ".parquet":
        pyarrow.parquet.write_table(table, path, row_group_size=rows)
    else:
        pyarrow.csv.write_csv(table, path)


def write_grid(folder: Path, nodes: int) -> None:
    """Writes a square grid of two-way streets, the hardest shape to index, and 200 trips on it."""
    folder.mkdir()
    random, side = np.random.default_rng(0), round(nodes**0.5)
    node = np.arange(side**2).reshape(side, side)
    pairs = np.hstack([[n[:-1].ravel(), n[1:].ravel()] for n in (node, node.T)])
    edges = np.hstack([pairs, pairs[::-1]])
    tables = {
        "nodes": ("id,x,y", [node.ravel(), *np.multiply(np.divmod(node.ravel(), side), 50)]),
        "edges": ("from,to,seconds", [*edges, random.integers(3, 8, edges.shape[1])]),
        "trips": (
            "time_s,from_x,from_y,to_x,to_y",
            [np.arange(200) * 10, *random.integers(0, 50 * side, (4, 200))],
        ),
    }
    for name, (header, columns) in tables.items():
        np.savetxt(
            folder / f"{name}.csv", np.transpose(columns), "%d", ",", header=header, comments=""
        )


def measure(program: str, path: Path) -> list[str]:
    """Runs a Python program on a file, and returns its output, processor time and peak memory."""
    command = [sys.executable, "-c", PREAMBLE + program + PEAK, path]
    before = os.times()
    result, peak_kb = subprocess.check_output(command, text=True).splitlines()
    seconds = sum(os.times()[2:4]) - sum(before[2:4])
    return [result, f"{seconds:.0f} s", f"{int(peak_kb) / 1000:,.0f} MB"]


# The peak that the kernel reports to a parent would count the parent's own memory.
PEAK = """print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])"""

CASES: list[tuple[str, str, Callable[[Path, int], None], str, int]] = [
    ("One day from a CSV of {:,} rows", "month.csv", write_month, READ_A_DAY, 15_000_000),
    ("One day from Parquet of {:,} rows", "month.parquet", write_month, READ_A_DAY, 15_000_000),
    ("A whole run on a grid of {:,} nodes", "roads", write_grid, RUN_ON_ROADS, 100_000),
]


def main() -> None:
    rows = []
    for title, name, write, program, large in CASES:
        for size in (large // 10, large):
            with TemporaryDirectory() as folder:
                write(Path(folder, name), size)
                rows.append([title.format(size), *measure(program, Path(folder, name))])
    print(text_table(["Input", "Result", "Processor time", "Peak memory"], rows))


if __name__ == "__main__":
    main()
