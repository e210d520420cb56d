"""Takes in requests and cancellations, and refuses those that cannot be served."""

import math
from collections import OrderedDict

from amod_dispatch.arrays import as_points
from amod_dispatch.city.site import Site
from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.refusals import exit_place
from amod_dispatch.dispatch.rides import CANCELLED_BY_CLIENT, Ride
from amod_dispatch.protocol import Cancellation, Request, RideState, RideStatus
from amod_dispatch.settings import Settings

_CANCELLED_FIRST = "cancelled before its request arrived"
_SHORTEST_BURST_S = 10.0


class Admission:
    def __init__(self, ledger: Ledger, site: Site, settings: Settings) -> None:
        self._ledger = ledger
        self._site = site
        self._settings = settings
        self._burst = settings.max_requests_per_s * max(settings.tick_s, _SHORTEST_BURST_S)
        self._allowance, self._allowed_s = self._burst, -math.inf
        self._refused_ids: OrderedDict[str, str] = OrderedDict()
        self.refusals: list[RideStatus] = []
        """The statuses of refused requests that have not been sent yet."""

    def book(self, request: Request, now_s: float) -> None:
        ride, fault = self._ledger.find(request.ride_id), self._fault(request)
        if self._site.has_kerbs and not fault:
            (x0, y0), (x1, y1) = self._site.boarding_places(
                as_points([request.origin, request.destination])
            ).tolist()
            request = request._replace(origin=(x0, y0), destination=(x1, y1))
        if ride is None:
            if fault := fault or self._lack_of_room(request.ride_id, now_s):
                self.refuse(request.ride_id, fault)
            else:
                self._ledger.open(request)
        elif ride.reason == _CANCELLED_FIRST or ride.request == request._replace(
            time_s=ride.request.time_s
        ):
            self._ledger.mark_changed(ride)
        else:
            self.refuse(request.ride_id, "this id belongs to a different ride")

    def cancel(self, cancellation: Cancellation, now_s: float) -> None:
        ledger, ride_id = self._ledger, cancellation.ride_id
        ride = ledger.find(ride_id)
        if ride is None:
            # The request may still be on its way, and must not then start a ride.
            if fault := _id_fault(ride_id) or self._lack_of_room(ride_id, now_s):
                self.refuse(ride_id, fault)
            else:
                ride = ledger.open(Request(ride_id, now_s, (0.0, 0.0), (0.0, 0.0)))
                ledger.close(ride, RideState.CANCELLED, now_s, _CANCELLED_FIRST)
        elif ride.state.is_final or ride.exit_at:
            ledger.mark_changed(ride)
        elif ride.state is RideState.RIDING:
            self._let_off(ride)
        else:
            ledger.close(ride, RideState.CANCELLED, now_s, CANCELLED_BY_CLIENT)

    def status(self, ride: Ride) -> RideStatus:
        """The ride's status, which names the stop if the rider has to walk to one."""
        status = ride.status()
        if self._site.boards_at_stops and ride.state < RideState.BOARDING and not ride.reason:
            return status._replace(
                reason="board at the stop at {:.2f}, {:.2f}".format(*ride.position)
            )
        return status

    def refuse(self, ride_id: str, reason: str) -> None:
        shown = ride_id[: limits.ID_LENGTH + 1]
        self.refusals.append(RideStatus(shown, 0, RideState.REFUSED, reason=reason))

    def _let_off(self, ride: Ride) -> None:
        fleet = self._ledger.fleet
        vehicle = fleet.by_id[ride.carrier]
        place = ride.leg_end
        if vehicle.is_driving:
            place = exit_place(vehicle, fleet, self._site)
        self._ledger.cut_short(ride, place)

    def _fault(self, request: Request) -> str:
        farthest_m = limits.DISTANCE_FROM_ORIGIN_M
        for name, point in (("origin", request.origin), ("destination", request.destination)):
            if not (abs(point[0]) < farthest_m and abs(point[1]) < farthest_m):
                return f"the {name} is not a finite position on the map"
            if not self._site.serves(point):
                return f"the {name} is outside the service area"
            if self._site.walk_m(point) > self._settings.max_walk_m:
                return f"the {name} is too far to walk to where a vehicle can stop"
        if not 0 <= request.max_wait_s < math.inf:
            return "max_wait_s must be a finite time, or zero for no limit"
        return _id_fault(request.ride_id)

    def _lack_of_room(self, ride_id: str, now_s: float) -> str:
        settings = self._settings
        earned = (now_s - self._allowed_s) * settings.max_requests_per_s
        self._allowance, self._allowed_s = min(self._allowance + earned, self._burst), now_s
        if ride_id in self._refused_ids:
            return self._refused_ids[ride_id]
        if len(self._ledger.rides) >= settings.max_open_rides:
            reason = f"the queue is full, at {settings.max_open_rides:,} rides"
        elif self._allowance < 1:
            reason = f"over {settings.max_requests_per_s:g} new requests a second are arriving"
        else:
            self._allowance -= 1
            return ""
        self._refused_ids[ride_id] = f"{reason}; try later, with a new id"
        if len(self._refused_ids) > limits.REFUSALS:
            self._refused_ids.popitem(last=False)
        return self._refused_ids[ride_id]


def _id_fault(ride_id: str) -> str:
    if 0 < len(ride_id) <= limits.ID_LENGTH:
        return ""
    return f"the ride needs an id of 1 to {limits.ID_LENGTH} characters"
