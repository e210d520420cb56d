"""Sets the times at which vehicles fail, go silent, freeze, leave and join."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from amod_dispatch.settings import Settings
from amod_dispatch.sim.event_queue import EventQueue
from amod_dispatch.sim.lossy_link import PoseFaults
from amod_dispatch.sim.vehicle import SimulatedVehicle

_LASTS_S = 120.0, 1200.0


def schedule_faults(
    queue: EventQueue,
    vehicles: Sequence[SimulatedVehicle],
    pose_faults: PoseFaults,
    settings: Settings,
    until_s: float,
) -> None:
    """Gives each kind of fault to its share of the fleet once, starting before `until_s`."""
    rng = np.random.default_rng([settings.seed, 7])

    def struck(share: float) -> Iterator[tuple[int, float, float]]:
        for index in rng.permutation(len(vehicles))[: int(np.ceil(share * len(vehicles)))].tolist():
            start_s = rng.uniform(queue.now_s, until_s)
            yield index, start_s, start_s + rng.uniform(*_LASTS_S)

    def during(start_s: float, end_s: float, switch: Callable[[bool], None]) -> None:
        queue.at(start_s, partial(switch, True))
        queue.at(end_s, partial(switch, False))

    for index, *times_s in struck(settings.breakdown_share):
        during(times_s[0], times_s[1], vehicles[index].set_broken)
    for index, *times_s in struck(settings.off_duty_share):
        during(times_s[0], times_s[1], vehicles[index].set_off_duty)
    for flags, share in (
        (pose_faults.silent, settings.silence_share),
        (pose_faults.frozen, settings.frozen_share),
    ):
        for index, *times_s in struck(share):
            during(times_s[0], times_s[1], partial(flags.__setitem__, index))
    for index, start_s, _ in struck(settings.late_join_share):
        during(queue.now_s, start_s, partial(pose_faults.silent.__setitem__, index))
