"""One vehicle's bridge to Autoware. It takes the arguments of bridge.launch.py."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription, SetLaunchConfiguration
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    source = PythonLaunchDescriptionSource(str(Path(__file__).with_name("bridge.launch.py")))
    actions = [SetLaunchConfiguration("stack", "autoware"), IncludeLaunchDescription(source)]
    return LaunchDescription([GroupAction(actions)])
