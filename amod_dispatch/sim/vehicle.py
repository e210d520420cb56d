"""A vehicle that can also break down, go off duty, and refuse or give up its goals."""

from functools import partial

from amod_dispatch.protocol import EventKind, Goal, GoalKind, Goals
from amod_dispatch.sim.obedient import ObedientVehicle
from amod_dispatch.sim.world import World

_LATEST_ABORT_S = 60.0
_SERVICE_REPEATS = 4


class SimulatedVehicle(ObedientVehicle):
    def __init__(self, vehicle_id: str, index: int, world: World) -> None:
        super().__init__(vehicle_id, index, world)
        self._is_broken = self._is_off_duty = False
        self._is_breaking = False
        """It will break down once its rider has got in or out."""

    def set_broken(self, is_broken: bool) -> None:
        if is_broken and self._rider and not self._at_door:
            self._set_down_here(self._rider.request.ride_id)
        if is_broken and self._at_door:
            self._is_breaking = True
            return
        self._is_broken, self._is_breaking = is_broken, False
        if is_broken:
            self._halt("it broke down")
        self._announce(_SERVICE_REPEATS)

    def set_off_duty(self, is_off_duty: bool) -> None:
        self._is_off_duty = is_off_duty
        self._announce(_SERVICE_REPEATS)

    def _set_down_here(self, ride_id: str) -> None:
        place = self._world.motion.stop(self._index, self._world.queue.now_s)
        here = Goal(GoalKind.HANDOFF, place, ride_id, self._last_done.leg)
        self._goals = (here, *self._goals[1:])
        self._open_door()

    def _announce(self, times: int) -> None:
        """Says whether it is in service, more than once, since nobody acknowledges that."""
        world = self._world
        in_service = not (self._is_broken or self._is_off_duty)
        if in_service != world.in_service[self._index]:
            world.in_service[self._index] = in_service
            world.record.service_changes.append((world.queue.now_s, self._id, in_service))
        if self._is_broken:
            self._answer()
        else:
            self._report(EventKind.OUT_OF_SERVICE if self._is_off_duty else EventKind.IN_SERVICE)
        if times > 1:
            again = partial(self._announce, times - 1)
            world.queue.at(world.queue.now_s + world.settings.tick_s, again)

    def _answer(self) -> None:
        if self._is_broken:
            self._report(EventKind.FAILED, self._last_done, self._refusal)
        else:
            super()._answer()

    def _objection(self, goals: Goals) -> str:
        world = self._world
        if objection := "it broke down" if self._is_broken else super()._objection(goals):
            return objection
        if (share := world.settings.refusal_share) and (luck := world.random.random()) < share:
            if luck < share / 2:
                return "it found no route"
            when_s = world.queue.now_s + world.random.uniform(0, _LATEST_ABORT_S)
            world.queue.at(when_s, self._abort)
        return ""

    def _leave_kerb(self) -> None:
        if self._is_breaking:
            self.set_broken(True)
        else:
            super()._leave_kerb()

    def _abort(self) -> None:
        if self._goals and not (self._at_door or self._is_broken):
            self._halt("its way was blocked")
            self._answer()

    def _halt(self, cause: str) -> None:
        self._refusal = cause
        self._adopt(())
