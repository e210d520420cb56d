"""The build backend: setuptools, which asks for ROS's build tools only to build the messages.

A fixed list in pyproject.toml could not tell that a ROS installation is sourced.
"""

import ros_wheels
import sourced_ros
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    return next((ros.BUILD for ros in (ros_wheels, sourced_ros) if ros.wanted()), [])


get_requires_for_build_editable = get_requires_for_build_wheel
