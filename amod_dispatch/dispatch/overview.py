"""What the dispatcher tells its operators of the fleet and the open rides, as read-only copies."""

from typing import NamedTuple

from amod_dispatch.arrays import Bools, Floats, Point, Points
from amod_dispatch.protocol import Goal, RideStatus


class FleetOverview(NamedTuple):
    """Every vehicle that the dispatcher knows, as parallel arrays."""

    vehicle_id: list[str]
    position: Points
    goal: list[Goal]
    """The first goal of each vehicle's latest command."""
    heard_s: Floats
    on_duty: Bools
    is_silent: Bools
    is_stalled: Bools
    has_rider_at_door: Bools


class RideOverview(NamedTuple):
    """One open ride. Times are on the clock of `Dispatcher.now_s`."""

    status: RideStatus
    position: Point
    """Where the rider stands, or stood before boarding."""
    since_s: float
    """When the rider began to stand at `position`."""
    destination: Point
    expected_pickup_s: float | None
    handoff_stop: Point | None
