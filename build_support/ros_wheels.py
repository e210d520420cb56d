"""Decides whether an install uses the ROS wheels, and names the ones it needs."""

import os
import platform
import sys
from importlib.util import find_spec
from pathlib import Path

RUNTIME = [
    "ros-rclpy[fastrtps]==7.1.6",
    "ros-std-srvs==5.3.6",
    *(
        f"ros-{name}-msgs==5.3.6"
        for name in ("diagnostic", "geometry", "nav", "std", "visualization")
    ),
]

_GENERATORS = """
    ament-cmake ament-cmake-export-include-directories ament-cmake-gmock ament-cmake-gtest
    ament-cmake-include-directories ament-cmake-pytest ament-cmake-python ament-cmake-ros
    ament-package python-cmake-module rosidl-core-generators rosidl-default-generators
"""

# The generators use CMake files that only the runtime wheels bring.
BUILD = [
    *RUNTIME,
    *(f"ros-jazzy-{name}" for name in _GENERATORS.split()),
    "catkin-pkg",
    "cmake>=3.20,<4",
    "empy==3.3.4",
    "ninja",
    "numpy>=2",
]


def wanted() -> bool:
    """Whether to use the ROS wheels: they exist for this platform, and no ROS is sourced."""
    exist = (
        (sys.platform, platform.machine()) == ("linux", "x86_64")
        and sys.implementation.name == "cpython"
        and sys.version_info < (3, 14)
    )
    return exist and not os.environ.get("ROS_DISTRO") and not os.environ.get("AMOD_NO_ROS")


def build_environment() -> dict[str, str]:
    ament = Path(find_spec("ament_package").origin)
    ros = next(str(folder) for folder in ament.parents if (folder / "share/ament_index").is_dir())
    return {"AMENT_PREFIX_PATH": ros, "CMAKE_PREFIX_PATH": ros}
