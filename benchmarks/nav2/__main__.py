"""Drives the two robots of the Nav2 example through rides and faults. It needs real Nav2.

Run with: python3 -m benchmarks.nav2, in a shell that has sourced the built package.
"""

from argparse import ArgumentParser
from pathlib import Path

from benchmarks.nav2.example import running_example
from benchmarks.nav2.late_changes import LateChanges
from benchmarks.nav2.rides import Rides


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--rides", type=int, default=20, help="Besides those with faults.")
    parser.add_argument("--changes", type=int, default=20, help="Of goal, just before arrival.")
    parser.add_argument("--log", type=Path, default=Path("nav2.log"), help="For the nodes' output.")
    options, faults = parser.parse_args(), []
    if options.rides:
        policy = "policy:=benchmarks.nav2.handoff:WithOneHandoff"
        with running_example(options.log, policy) as example:
            faults += Rides(example).run(options.rides)
    if options.changes:
        with running_example(options.log, "dispatcher:=false") as example:
            faults += LateChanges(example).run(options.changes)
    for fault in faults:
        print(f"FAULT: {fault}")
    return int(bool(faults))


if __name__ == "__main__":
    raise SystemExit(main())
