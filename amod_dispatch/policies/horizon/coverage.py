"""Finds the best location for a vehicle to wait at, given where all the others are.

A vehicle that is d away covers a location by d^-4, and the time to a pickup there is taken to be
the total coverage to the power of -1/4. That is nearly the nearest vehicle's time, but a second
vehicle still helps, as the first may be taken. Being a sum, it is quick to update for one move.
"""

import math
from typing import NamedTuple

from amod_dispatch.compiled import (
    BoolVector,
    FloatMatrix,
    FloatVector,
    IntMatrix,
    IntVector,
    compiled,
)

_NOWHERE = -1


class Mesh(NamedTuple):
    """Arrays by location. The first four are those of `Locations`."""

    near: IntMatrix
    near_s: FloatMatrix
    allows_waiting: BoolVector
    region: IntVector
    embedded: FloatMatrix
    """Their positions under `Travel.embed`."""
    requests_per_s: FloatVector
    worth_s: FloatVector
    """What a vehicle is worth at each location by the LP's prices, which look further ahead."""
    coverage: FloatVector
    """How well each location is covered. The caller fills in that from beyond its neighbours."""
    pickup_s: FloatVector


class Idle(NamedTuple):
    """Arrays by vehicle."""

    embedded: FloatMatrix
    location: IntVector
    """Where each waits, or is going to."""
    offset_s: FloatVector
    """The drive to that location, for a vehicle that stands near it."""
    delay_s: FloatVector
    """How much later each reaches a rider than if it stood free at its location."""
    is_sent: BoolVector
    """Whether each is to drive to its location. One that the LP has sent stays in that region."""


class Weights(NamedTuple):
    least_pickup_s: float
    """What is added to every drive, so that none covers a location infinitely well."""
    longest_stay_s: float
    """How long a vehicle is taken to stay where no rider comes."""
    starting_s: float
    """The waiting that a standing vehicle must save to set off."""
    driving: float
    """The waiting that each second of its drive must save."""
    sent_driving: float
    """The same for a vehicle that the LP has sent."""
    candidates: int
    """How many locations a vehicle tries."""


@compiled
def relocate(
    mesh: Mesh, idle: Idle, weights: Weights, covering: IntVector, movers: IntVector
) -> None:
    """Sends each of the `movers` in turn to a better location, if there is one nearby."""
    for vehicle in covering:
        _cover(mesh, idle.location[vehicle], weights.least_pickup_s + idle.delay_s[vehicle], 1.0)
    for location in range(len(mesh.coverage)):
        mesh.pickup_s[location] = _inverse_root(mesh.coverage[location])
    for vehicle in movers:
        location, delay_s = idle.location[vehicle], weights.least_pickup_s + idle.delay_s[vehicle]
        _cover(mesh, location, delay_s, -1.0)
        _update_pickups(mesh, location)
        best = _best_location(mesh, idle, weights, vehicle)
        if best != _NOWHERE:
            location, delay_s = best, weights.least_pickup_s
            idle.location[vehicle], idle.is_sent[vehicle] = best, True
        _cover(mesh, location, delay_s, 1.0)
        _update_pickups(mesh, location)


def _best_location(mesh: Mesh, idle: Idle, weights: Weights, vehicle: int) -> int:
    """Where the vehicle saves most waiting until it is taken, less its drive. Or else _NOWHERE."""
    here, offset_s = idle.location[vehicle], idle.offset_s[vehicle]
    taken_per_s = _riders_per_s(mesh, here, weights.least_pickup_s + offset_s)
    stay_s = 1 / (taken_per_s + 1 / weights.longest_stay_s)
    best, most_s, tried = _NOWHERE, -math.inf, 0
    if not idle.is_sent[vehicle]:
        most_s = stay_s * _saving(mesh, here, weights.least_pickup_s + offset_s)
        most_s += mesh.worth_s[here] + weights.starting_s
    for rank in range(mesh.near.shape[1]):
        there = mesh.near[here, rank]
        if tried == weights.candidates or not mesh.allows_waiting[there]:
            continue
        tried += 1
        if idle.is_sent[vehicle] and mesh.region[there] != mesh.region[here]:
            continue
        gain_s = stay_s * _saving(mesh, there, weights.least_pickup_s) + mesh.worth_s[there]
        if idle.is_sent[vehicle]:
            gain_s -= weights.sent_driving * rough_drive_s(mesh, idle, vehicle, there)
        else:
            gain_s -= weights.driving * (offset_s + mesh.near_s[here, rank])
        if gain_s > most_s:
            best, most_s = there, gain_s
    return best


def rough_drive_s(mesh: Mesh, idle: Idle, vehicle: int, location: int) -> float:
    start, end = idle.embedded[vehicle], mesh.embedded[location]
    return abs(start[0] - end[0]) + abs(start[1] - end[1])


def _riders_per_s(mesh: Mesh, location: int, delay_s: float) -> float:
    """How often one more vehicle at a location would be the one to fetch a rider."""
    total = 0.0
    for rank in range(mesh.near.shape[1]):
        other, drive_s = mesh.near[location, rank], mesh.near_s[location, rank] + delay_s
        total += mesh.requests_per_s[other] / (1 + mesh.coverage[other] * _fourth_power(drive_s))
    return total


def _saving(mesh: Mesh, location: int, delay_s: float) -> float:
    """The seconds of waiting that one more vehicle at a location would save in each second."""
    total = 0.0
    for rank in range(mesh.near.shape[1]):
        other = mesh.near[location, rank]
        added = _fourth_power(mesh.pickup_s[other] / (mesh.near_s[location, rank] + delay_s))
        # Most neighbours gain little, and for those the first term of the series spares two roots.
        share = added / 4 if added < 0.1 else 1 - _inverse_root(1 + added)
        total += mesh.requests_per_s[other] * mesh.pickup_s[other] * share
    return total


def _cover(mesh: Mesh, location: int, delay_s: float, vehicles: float) -> None:
    for rank in range(mesh.near.shape[1]):
        drive_s = mesh.near_s[location, rank] + delay_s
        mesh.coverage[mesh.near[location, rank]] += vehicles / _fourth_power(drive_s)


def _update_pickups(mesh: Mesh, location: int) -> None:
    for rank in range(mesh.near.shape[1]):
        other = mesh.near[location, rank]
        mesh.pickup_s[other] = _inverse_root(mesh.coverage[other])


def _fourth_power(value: float) -> float:
    return (value * value) * (value * value)


def _inverse_root(value: float) -> float:
    """The value to the power of -1/4. Rounding may have taken a coverage just below zero."""
    return 1 / math.sqrt(math.sqrt(max(value, 1e-40)))
