"""The settings that only the ROS nodes read."""

from dataclasses import dataclass

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import Number, PathOrOff, Switch, Text, TopicNames


@dataclass(frozen=True)
class RosSettings(Group):
    title = "ROS"

    journal: str | None = declare(
        None,
        PathOrOff(),
        "The dispatcher's SQLite file. If unset, it is off with `use_sim_time`, and else under "
        "`$ROS_HOME/amod_dispatch`.",
    )
    plan_deadline_s: float | None = declare(
        None,
        Number(0.001, 3600),
        "A plan that takes longer gives way to plain matching, except in lockstep. If unset, "
        "half a tick.",
    )
    map_frame: str = declare("map", Text(), "The frame of every pose and request.")
    vehicle_ids: tuple[str, ...] = declare(
        (),
        TopicNames(),
        "The vehicles whose `<vehicle>/odom` to follow. If unset, every one that appears.",
    )
    fleet_topics: bool = declare(
        True,
        Switch(),
        "Whether to use `fleet_state` and `fleet_goals`, rather than each vehicle's own topics.",
    )
    time_scale: float = declare(
        0.0,
        Number(0, 10_000),
        "Run the simulator freely at this multiple of real time. Zero runs it in lockstep with "
        "the dispatcher, as fast as the two can go.",
    )
