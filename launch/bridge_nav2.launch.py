"""One vehicle's bridge to Nav2. It takes the arguments of bridge.launch.py."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription, SetLaunchConfiguration
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description() -> LaunchDescription:
    source = PythonLaunchDescriptionSource(str(Path(__file__).with_name("bridge.launch.py")))
    actions = [SetLaunchConfiguration("stack", "nav2"), IncludeLaunchDescription(source)]
    return LaunchDescription([GroupAction(actions)])
