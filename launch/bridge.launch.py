"""One vehicle's bridge. Each bridge_<stack>.launch.py is this, with its stack chosen."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node, PushRosNamespace

CONFIG = Path(__file__).parents[1] / "config"


def generate_launch_description() -> LaunchDescription:
    stack = LaunchConfiguration("stack")
    bridge = Node(
        package="amod_dispatch",
        executable="bridge",
        namespace=LaunchConfiguration("vehicle_id"),
        parameters=[LaunchConfiguration("params_file"), {"stack": stack}],
        output="screen",
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "stack", default_value="plain", description="What drives the vehicle."
            ),
            DeclareLaunchArgument(
                "vehicle_id", default_value="taxi_1", description="The vehicle's name in the fleet."
            ),
            DeclareLaunchArgument(
                "params_file",
                default_value=[str(CONFIG / "bridge_"), stack, ".yaml"],
                description="The bridge's parameters.",
            ),
            DeclareLaunchArgument(
                "namespace", default_value="/", description="The fleet's namespace."
            ),
            GroupAction([PushRosNamespace(LaunchConfiguration("namespace")), bridge]),
        ]
    )
