"""A real vehicle: connects a `VehicleAgent` to its stack, its doors and its operator."""

from amod_dispatch.protocol import ARRIVED, PICKUP, Command, Event, Goal
from amod_dispatch.vehicle.agent import VehicleAgent
from amod_dispatch.vehicle.bridge.availability import Availability
from amod_dispatch.vehicle.bridge.doors import DoorTimer
from amod_dispatch.vehicle.bridge.driver import StackDriver
from amod_dispatch.vehicle.bridge.memory import Memory
from amod_dispatch.vehicle.stacks.interface import Pose

_FAILURE = "it has been set to failed"


class BridgedVehicle:
    """One real vehicle, without ROS or a clock. Its caller saves `memory`, then sends `events`."""

    def __init__(
        self, vehicle_id: str, driver: StackDriver, doors: DoorTimer, memory: Memory
    ) -> None:
        self._id = vehicle_id
        self._driver = driver
        self.doors = doors
        self._availability = Availability()
        self.events: list[Event] = []
        """The events that have not been sent yet. The caller stamps each as it sends it."""
        self._agent = VehicleAgent(vehicle_id, driver, doors.restart, lambda: 0.0, self.events)
        self._agent.restore(memory.done)
        self._agent.failure = _FAILURE if memory.has_failed else ""

    @property
    def memory(self) -> Memory:
        return Memory(self._agent.done, bool(self._agent.failure), self._driver.is_driving)

    @property
    def on_board(self) -> list[str]:
        return list(self._agent.on_board)

    @property
    def trouble(self) -> str:
        """Why the vehicle is not doing its work, for diagnostics. Empty if it is."""
        refusal = self._agent.refusal and f"refused its goals: {self._agent.refusal}"
        return self._agent.failure or self._availability.outage or refusal

    @property
    def activity(self) -> str:
        """What the vehicle is doing, for diagnostics."""
        if goal := self._waiting_at():
            return f"waiting for {goal.ride_id} to {'board' if goal.kind is PICKUP else 'alight'}"
        if goals := self._agent.goals:
            return f"driving to {goals[0].kind.name} {goals[0].ride_id}".strip()
        return "holding" if self._agent.command_number else "waiting for the dispatcher"

    def handle_command(self, command: Command, objection: str = "") -> None:
        agent, last = self._agent, self._agent.command_number
        if not last or command.epoch > last[0]:
            self._availability.announce()
        agent.handle_command(command, objection)
        # A real vehicle waits for as long as it is told to, and the dispatcher times that wait
        # from the arrival. So the arrival is reported again, in case it was lost.
        is_newest = agent.command_number == (command.epoch, command.command_id)
        if is_newest and not agent.refusal and (goal := self._waiting_at()):
            agent.report(ARRIVED, goal)

    def step(self, now_s: float, pose: Pose | None, pose_fault: str = "") -> None:
        """Moves the drive and the doors on, and announces any change in the vehicle's service."""
        agent, progress = self._agent, self._driver.step(now_s, pose)
        if progress.has_arrived:
            agent.arrive()
        elif progress.refusal:
            agent.give_up(progress.refusal)
        if agent.awaits_rider and self.doors.may_board(agent.goals[0]):
            agent.open_doors()
        if agent.at_door and self.doors.is_time_up(now_s) and not progress.has_open_door:
            agent.close_doors()
            agent.set_off()
        outage = agent.failure or pose_fault or progress.outage
        if self._availability.is_due(now_s, outage) and agent.command_number:
            agent.report_service(self._availability.outage)

    def confirm(self, is_boarding: bool) -> str:
        """Confirms that the rider has boarded or alighted. Raises ValueError if that is not due."""
        goal = self._waiting_at()
        if not goal or is_boarding != (goal.kind is PICKUP):
            verb = "board" if is_boarding else "alight"
            raise ValueError(f"nobody is due to {verb}: {self._id} is {self.activity}")
        if self._agent.awaits_rider:
            self._agent.open_doors()
        self._agent.close_doors()
        self._agent.set_off()
        return f"{goal.ride_id} has {'boarded' if is_boarding else 'alighted'}"

    def set_failed(self, has_failed: bool) -> str:
        """Marks the vehicle as failed, or as repaired. A rider leaves it to wait for another."""
        agent = self._agent
        if has_failed:
            if self._driver.pose:
                agent.evacuate(self._driver.pose.position)
            elif agent.on_board:
                raise ValueError(f"{self._id} has had no pose, so its rider could not be found")
            agent.fail(_FAILURE)
            agent.answer()
        else:
            agent.failure = ""
        self._availability.announce()
        return f"{self._id} {'has failed' if has_failed else 'is repaired'}"

    def _waiting_at(self) -> Goal | None:
        """The goal at which the vehicle is waiting for a rider to get in or out."""
        return self._agent.goals[0] if self._agent.awaits_rider else self._agent.at_door
