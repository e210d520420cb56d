"""Compares the processor time of `amod simulate` with that of another checkout, such as a release.

Run with: python -m benchmarks.speed.against CHECKOUT [downtown | streets | day ...]
The trips and the roads are looked for in $AMOD_DATA.
"""

import json
import os
import resource
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.policies import CASES, STREETS, TRIPS
from benchmarks.speed.runs import AMOD

HERE = Path(__file__).parents[2]


def flags(name: str, fleet: int, *others: str) -> list[str]:
    """One of the benchmark's cases, in flags that every release knows."""
    scenario, suffix, _ = CASES[name]
    trips, history = (TRIPS.resolve() / f"{name}-2012-03-{day}.{suffix}" for day in ("19", "01"))
    given = {"scenario": scenario, "trips": trips, "history": history, "vehicles": fleet}
    return [*(f"--{key}={value}" for key, value in given.items()), *others]


COMPARED = {
    "downtown": (flags("downtown", 35), 5),
    "streets": (flags("tenth", 330, f"--roads={STREETS.resolve()}"), 3),
    "day": (flags("manhattan", 6000, "--start=00:00", "--end=24:00"), 1),
}
"""Each case's flags, and how many times each checkout runs it."""


def simulate(checkout: Path, arguments: list[str]) -> tuple[float, float]:
    """Runs a checkout's command, and returns its processor time and the riders' mean wait."""

    def used_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    with TemporaryDirectory() as folder:
        command, before_s = [*AMOD, "simulate", *arguments, "--out", folder], used_s()
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        subprocess.run(command, cwd=checkout, env=environment, check=True, stdout=subprocess.PIPE)
        summary = json.loads(Path(folder, "summary.json").read_text())
    return used_s() - before_s, summary["mean_wait_s"]


def compare(other: Path, arguments: list[str], repeats: int) -> list[str]:
    """Runs the checkouts by turns, after a few simulated minutes each that fill their caches."""
    for checkout in (HERE, other):
        simulate(checkout, [*arguments, "--start=07:00", "--end=07:05"])
    turns = [[simulate(checkout, arguments) for checkout in (HERE, other)] for _ in range(repeats)]
    ratios = [ours_s / theirs_s for (ours_s, _), (theirs_s, _) in turns]
    return [
        " / ".join(f"{median(turn[side][0] for turn in turns):.1f}" for side in (0, 1)),
        f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f} in {repeats})",
        " / ".join(f"{wait_s:.1f}" for _, wait_s in turns[0]),
    ]


if __name__ == "__main__":
    if len(sys.argv) < 2 or not Path(sys.argv[1], "amod_dispatch").is_dir():
        sys.exit(__doc__)
    print("| Case | Processor time (s), this / other | Ratio | Mean wait (s) |\n|---|---|---|---|")
    for name in sys.argv[2:] or COMPARED:
        cells = compare(Path(sys.argv[1]).resolve(), *COMPARED[name])
        print("|", " | ".join([name, *cells]), "|", flush=True)
