"""The dispatcher alone, for a real fleet."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

CONFIG = Path(__file__).parents[1] / "config"


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "params_file",
                default_value=str(CONFIG / "dispatcher.yaml"),
                description="The dispatcher's parameters.",
            ),
            DeclareLaunchArgument(
                "namespace", default_value="/", description="The fleet's namespace."
            ),
            DeclareLaunchArgument(
                "rviz", default_value="false", description="Whether to show the fleet in RViz."
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=LaunchConfiguration("namespace"),
                arguments=["-d", str(CONFIG / "fleet.rviz")],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
            Node(
                package="amod_dispatch",
                executable="dispatcher",
                namespace=LaunchConfiguration("namespace"),
                parameters=[LaunchConfiguration("params_file")],
                output="screen",
            ),
        ]
    )
