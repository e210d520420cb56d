import numpy as np

from amod_dispatch.arrays import as_points
from amod_dispatch.policies.interface import Plan, Riders, Snapshot, Vehicles


def snapshot_of(places, free_in_s=0.0, rides=()):
    """Vehicles that come free at `places`, and riders given as (origin, destination)."""
    places, no = as_points(places), np.zeros(len(places), dtype=bool)
    ids = [f"v{k}" for k in range(len(places))]
    vehicles = Vehicles(ids, places, no, places, np.full(len(ids), float(free_in_s)), no)
    origin, destination = (as_points([ride[end] for ride in rides]) for end in (0, 1))
    zero, no = np.zeros(len(rides)), np.zeros(len(rides), dtype=bool)
    riders = Riders([f"r{k}" for k in range(len(rides))], origin, destination, zero, zero, no, no)
    return Snapshot(0, 0, vehicles, riders, Plan.idle(len(ids)))
