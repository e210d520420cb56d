"""The build backend: setuptools, which asks for ROS's build tools only to build the messages.

A fixed list in pyproject.toml could not tell that a ROS installation is sourced.
"""

import compiled_loops
import ros_wheels
import sourced_ros
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    for_messages = next((ros.BUILD for ros in (ros_wheels, sourced_ros) if ros.wanted()), [])
    return for_messages + compiled_loops.BUILD


get_requires_for_build_editable = get_requires_for_build_wheel
