"""Notices when a person has taken over from Autoware, or has stopped it."""

from amod_dispatch.vehicle.stacks.autoware.api import Mode, RouteState, State


class Override:
    def __init__(self) -> None:
        self._is_held: bool | None = None
        self._was_engaged = self._expects_stop = False
        self._restarts = 0

    def expect_stop(self) -> None:
        self._expects_stop = True

    def reason(self, state: State) -> str:
        """Why the bridge must make no calls to Autoware, or empty if it may."""
        if self._is_held is None:
            # The bridge clears its route whenever it stops, so this stop is somebody else's.
            self._is_held = state.route is RouteState.SET
        if state.mode is Mode.AUTONOMOUS:
            self._is_held, self._was_engaged = False, True
        else:
            self._is_held |= self._was_engaged and not self._expects_stop
            self._was_engaged = self._expects_stop = False
        # Autoware stops by itself on arrival, and starts up stopped.
        if state.route is RouteState.ARRIVED:
            self._is_held = self._was_engaged = False
        elif state.route is RouteState.UNSET and state.restarts > self._restarts:
            self._is_held = self._was_engaged = False
            if state.mode is not Mode.AUTONOMOUS:
                self._restarts = state.restarts

        if not state.has_control:
            return "Autoware's control of the vehicle is switched off"
        if state.mode in (Mode.LOCAL, Mode.REMOTE):
            return f"Autoware is in {state.mode.name.lower()} mode"
        return "somebody has stopped Autoware; engage it again" if self._is_held else ""
