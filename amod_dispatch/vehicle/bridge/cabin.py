"""Who is on board, and who is getting in or out."""

from collections import deque
from collections.abc import Iterable

from amod_dispatch.arrays import Point
from amod_dispatch.protocol import SET_DOWNS, Goal, GoalKind, booked_id

_GOALS_REMEMBERED = 8


class Cabin:
    def __init__(self, stop_time_s: float | None, done: Iterable[Goal] = ()) -> None:
        """Without a `stop_time_s`, the door stays open until somebody closes it."""
        self._stop_time_s = stop_time_s
        self.done = deque(done, maxlen=_GOALS_REMEMBERED)
        self.at_door: Goal | None = None
        """The goal whose rider is getting in or out. No command interrupts that."""
        self._opened_s: float | None = None
        self._standing: dict[str, int] = {}
        """The next leg of each ride whose rider stands at a handoff's stop."""

    @property
    def is_empty(self) -> bool:
        return not self._boarded()

    def handle_handoff(self, ride_id: str, leg: int, is_standing: bool) -> None:
        if is_standing:
            self._standing[ride_id] = leg + 1
        else:
            self._standing.pop(ride_id, None)

    def expects(self, pickup: Goal) -> bool:
        """Whether to start the timer. It must not board a rider who is still in another vehicle."""
        legs = map(self._standing.get, (pickup.ride_id, booked_id(pickup.ride_id)))
        is_standing = not pickup.leg or pickup.leg in legs
        return self._stop_time_s is not None and is_standing

    def open(self, goal: Goal) -> None:
        self.at_door, self._opened_s = goal, None

    def is_time_up(self, now_s: float) -> bool:
        if self.at_door is None or self._stop_time_s is None:
            return False
        if self._opened_s is None:
            self._opened_s = now_s
        return now_s - self._opened_s >= self._stop_time_s

    def close(self) -> Goal:
        goal, self.at_door = self.at_door, None
        assert goal
        self.done.append(goal)
        return goal

    def evacuate(self, place: Point) -> None:
        if self.at_door and self.at_door.kind in SET_DOWNS:
            self.close()
        self.at_door = None
        if pickup := self._boarded():
            self.done.append(Goal(GoalKind.HANDOFF, place, pickup.ride_id, pickup.leg))

    def done_as(self, goal: Goal) -> Goal | None:
        return next((done for done in self.done if done.step == goal.step), None)

    def is_doing(self, goal: Goal) -> bool:
        return self.at_door is not None and self.at_door.step == goal.step

    def objection(self, first: Goal | None) -> str:
        """A rider on board must be set down before anything else."""
        rider = self._staying()
        if not rider or (first and first.kind in SET_DOWNS and first.ride_id == rider):
            return ""
        return f"{rider} is on board, and must be set down first"

    def prepare_for(self, first: Goal) -> None:
        """A set-down for a rider that it does not know of shows that it has lost its memory."""
        if first.kind in SET_DOWNS and not self.at_door and self.is_empty:
            self.done.append(first._replace(kind=GoalKind.PICKUP))

    def _boarded(self) -> Goal | None:
        return self.done[-1] if self.done and self.done[-1].kind is GoalKind.PICKUP else None

    def _staying(self) -> str:
        """The ride that will be on board once the door has closed."""
        last = self.at_door or self._boarded()
        return last.ride_id if last and last.kind is GoalKind.PICKUP else ""
