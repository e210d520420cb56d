"""The bridge's parameters, declared once for the node and the docs."""

from dataclasses import dataclass

from amod_dispatch.arrays import Point
from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import (
    Number,
    OneOf,
    PathOrOff,
    Positions,
    Switch,
    Text,
    TopicNames,
)

ROS_NAME = r"/?[A-Za-z_][A-Za-z0-9_]{0,63}(/[A-Za-z_][A-Za-z0-9_]{0,63}){0,7}"
_TOPIC = Text("a topic name", ROS_NAME)


@dataclass(frozen=True)
class Parameters(Group):
    stack: str = declare("plain", OneOf("plain", "nav2", "autoware"), "What drives the vehicle.")
    stack_namespace: str = declare(
        "/", Text("a namespace", f"/|{ROS_NAME}/?"), "The namespace of the stack's topics."
    )
    stack_domain_id: int | None = declare(
        None, Number(0, 232, whole=True), "The stack's ROS domain. If unset, the fleet's."
    )
    pose_topic: str | None = declare(
        None,
        _TOPIC,
        "The topic of the stack's pose. If unset, `pose`, `amcl_pose` for Nav2, or "
        "`localization/kinematic_state` for Autoware.",
    )
    tf_topic: str = declare(
        "tf", _TOPIC, "The stack's tf topic. Static transforms are on this name plus `_static`."
    )
    base_frame: str = declare("base_link", Text(), "The vehicle's own frame in tf.")
    pose_timeout_s: float = declare(
        3.0, Number(0.1, 3600), "The pose is lost after this long without a new stamp."
    )
    goal_topic: str = declare("goal_pose", _TOPIC, "`plain`: where to publish goals.")
    lifecycle_nodes: tuple[str, ...] = declare(
        (),
        TopicNames(),
        "`nav2`: the nodes that must be active if they are running. If unset, `bt_navigator`, "
        "`planner_server`, `controller_server` and `amcl`.",
    )
    allow_goal_modification: bool = declare(
        False, Switch(), "`autoware`: let the vehicle stop near a goal that is blocked."
    )

    map_frame: str = declare("map", Text(), "The dispatcher's frame.")
    stack_frame: str = declare("map", Text(), "The frame of the stack's poses and goals.")
    stack_origin: tuple[Point, ...] = declare(
        (),
        Positions("one position", count=1),
        "Where the origin of the stack's map lies in the dispatcher's. If unset, at 0, 0.",
    )
    stack_yaw_deg: float = declare(
        0.0,
        Number(-360, 360),
        "How far the stack's x axis is turned anticlockwise from the dispatcher's.",
    )
    stack_projection: str | None = declare(
        None,
        Text("an MGRS square, a .yaml file or a projection", "(?s)[^\0]+"),
        "The projection of the stack's map: an MGRS square, Autoware's `map_projector_info.yaml`, "
        "or one such as `EPSG:32654`.",
    )
    origin: tuple[Point, ...] = declare(
        (),
        Positions("one position", count=1),
        "With `stack_projection`: the dispatcher's `origin`, as longitude and latitude.",
    )
    arrival_radius_m: float = declare(
        0.5, Number(0.001, 1000), "A vehicle that stands this near to its goal has arrived."
    )
    arrival_tolerance_m: float | None = declare(
        None,
        Number(0.001, 10_000),
        "A stack that says it has arrived is believed this far from the goal. If unset, three "
        "radii, or ten with `allow_goal_modification`.",
    )

    confirm_by: str = declare(
        "service", OneOf("service", "timer"), "What says that a rider has boarded or alighted."
    )
    stop_time_s: float = declare(15.0, Number(0, 3600), "`timer`: time to board, and to alight.")
    memory: str | None = declare(
        None,
        PathOrOff(),
        "The file that keeps who is on board. If unset, it is off with `use_sim_time`, and else "
        "under `$ROS_HOME/amod_dispatch`.",
    )

    @property
    def tolerance_m(self) -> float:
        """The greatest distance from the goal at which a stack's report of arrival is accepted."""
        radii = 10 if self.allow_goal_modification else 3
        return self.arrival_tolerance_m or radii * self.arrival_radius_m

    def in_stack(self, name: str) -> str:
        """The full name of one of the stack's topics or services."""
        if name.startswith("/"):
            return name
        return "/" + f"{self.stack_namespace.strip('/')}/{name}".lstrip("/")


DECLARED = Parameters.declared()
