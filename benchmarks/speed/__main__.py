"""Measures every figure of docs/speed.md, one after another. Keep the machine otherwise idle.

Run with: python -m benchmarks.speed [PART ...]
The trip files are looked for in $AMOD_DATA/trips.
"""

import sys

from benchmarks.speed import cluster, overload, peers, roads, runs

PARTS = {
    "start": runs.start_up,
    "overload": overload.measure,
    "manhattan": runs.manhattan,
    "day": runs.whole_day,
    "tenfold": runs.tenfold,
    "roads": roads.measure,
    "ridepy": peers.against_ridepy,
    "sumo": peers.against_sumo,
    "cluster": cluster.measure,
}

print("| Measure | Result |\n|---|---|")
for name in sys.argv[1:] or PARTS:
    for measure, result in PARTS[name]():
        print(f"| {measure} | {result} |", flush=True)
