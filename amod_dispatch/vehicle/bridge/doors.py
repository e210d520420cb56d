"""The timer that says when a rider has got in or out, for a vehicle that cannot sense it."""

from amod_dispatch.protocol import Goal, booked_id


class DoorTimer:
    def __init__(self, stop_time_s: float | None) -> None:
        """Makes the timer. Without a `stop_time_s` it never runs, and a service must confirm."""
        self._stop_time_s = stop_time_s
        self._opened_s: float | None = None
        self._standing: dict[str, int] = {}
        """The next leg of each ride whose rider stands at a handoff's stop."""

    def handle_handoff(self, ride_id: str, leg: int, is_standing: bool) -> None:
        if is_standing:
            self._standing[ride_id] = leg + 1
        else:
            self._standing.pop(ride_id, None)

    def may_board(self, pickup: Goal) -> bool:
        """Whether to time a boarding now. The rider must not still be in another vehicle."""
        legs = map(self._standing.get, (pickup.ride_id, booked_id(pickup.ride_id)))
        is_standing = not pickup.leg or pickup.leg in legs
        return self._stop_time_s is not None and is_standing

    def restart(self, _goal: Goal) -> None:
        self._opened_s = None

    def is_time_up(self, now_s: float) -> bool:
        """Whether the stop time has passed since the first call after `restart`."""
        if self._opened_s is None:
            self._opened_s = now_s
        return self._stop_time_s is not None and now_s - self._opened_s >= self._stop_time_s
