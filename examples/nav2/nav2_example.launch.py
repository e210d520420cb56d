"""Two robots on real Nav2 in a small room, each with its bridge, under the dispatcher.

docs/nav2.md says how to run it and book a ride. It stays on this host.
"""

from pathlib import Path

from launch import Action, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    RegisterEventHandler,
    SetEnvironmentVariable,
    TimerAction,
)
from launch.conditions import IfCondition
from launch.event_handlers import OnProcessStart
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from amod_dispatch.ros.process import local_discovery

HERE = Path(__file__).parent
STARTS = {"robot1": [1.5, 1.5], "robot2": [10.5, 6.5]}
QUIET = ["--ros-args", "--log-level", "warn"]
NAV2_SERVERS = {
    "amcl": "nav2_amcl",
    "controller_server": "nav2_controller",
    "planner_server": "nav2_planner",
    "behavior_server": "nav2_behaviors",
    "bt_navigator": "nav2_bt_navigator",
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("policy", default_value="horizon", description="As --policy."),
            DeclareLaunchArgument(
                "dispatcher", default_value="true", description="Whether to start the dispatcher."
            ),
            *(SetEnvironmentVariable(*variable) for variable in local_discovery().items()),
            *room(),
            *(node for robot in STARTS for node in (*nav2(robot), bridge(robot))),
            Node(
                package="amod_dispatch",
                executable="dispatcher",
                namespace="fleet",
                parameters=[
                    {
                        "scenario": str(HERE / "site.yaml"),
                        "policy": LaunchConfiguration("policy"),
                        # The robots start afresh each time, so the rides should too.
                        "journal": "off",
                    }
                ],
                condition=IfCondition(LaunchConfiguration("dispatcher")),
                output="screen",
            ),
        ]
    )


def room() -> list[Action]:
    """The map, and the wheels and laser scanners that real robots would bring."""
    return [
        Node(
            package="nav2_map_server",
            executable="map_server",
            parameters=[{"yaml_filename": str(HERE / "room.yaml")}],
            arguments=QUIET,
        ),
        *lifecycle_manager("", ["map_server"]),
        Node(
            package="amod_dispatch",
            executable="kinematic_base",
            parameters=[{f"starts.{robot}": start for robot, start in STARTS.items()}],
            output="screen",
        ),
    ]


def nav2(robot: str) -> list[Action]:
    """One robot's Nav2, in its own namespace and with its own tf tree."""
    remappings = [(f"/{topic}", f"/{robot}/{topic}") for topic in ("tf", "tf_static", "scan")]
    servers = [
        Node(
            package=package,
            executable=server,
            namespace=robot,
            parameters=[str(HERE / "nav2.yaml")],
            remappings=remappings,
            arguments=QUIET,
            respawn=True,
            respawn_delay=2.0,
        )
        for server, package in NAV2_SERVERS.items()
    ]
    return [*servers, *lifecycle_manager(f"/{robot}", list(NAV2_SERVERS))]


def lifecycle_manager(namespace: str, servers: list[str]) -> list[Action]:
    """Nav2's manager, which is told to bring its servers up a little after each start.

    With `autostart` it asks before a busy server has discovered it, and waits for ever for the
    answer that is then lost.
    """
    manager = Node(
        package="nav2_lifecycle_manager",
        executable="lifecycle_manager",
        namespace=namespace or "/",
        parameters=[{"node_names": servers, "bond_timeout": 0.0}],
        arguments=QUIET,
        respawn=True,
        respawn_delay=2.0,
    )
    service = f"{namespace}/lifecycle_manager/manage_nodes"
    command = ["ros2", "service", "call", service, "nav2_msgs/srv/ManageLifecycleNodes"]

    def start_up(*_: object) -> TimerAction:
        return TimerAction(period=8.0, actions=[ExecuteProcess(cmd=[*command, "{command: 0}"])])

    return [RegisterEventHandler(OnProcessStart(target_action=manager, on_start=start_up)), manager]


def bridge(robot: str) -> Node:
    parameters = {
        "stack": "nav2",
        "stack_namespace": f"/{robot}",
        "confirm_by": "timer",
        "stop_time_s": 2.0,
        "memory": "off",
    }
    return Node(
        package="amod_dispatch",
        executable="bridge",
        namespace=f"fleet/{robot}",
        parameters=[parameters],
        output="screen",
    )
