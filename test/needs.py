"""Skips the tests whose optional parts are not installed, each by name, or fails them in CI."""

import os
from importlib import import_module

import pytest

ROS = "rclpy", "amod_dispatch.msg"
LAUNCH = "launch_testing", "launch_ros"
BY_FOLDER = {"ros": ROS, "launch_files": ROS + LAUNCH}
"""What every test under each of these folders needs."""

_GROUPS = {
    "ROS": ROS,
    "LAUNCH": LAUNCH,
    "STACKS": ("tf2_msgs", "nav2_msgs", "autoware_adapi_v1_msgs"),
    "BROWSER": ("playwright",),
    "SUMO": ("traci", "sumo"),
    "EXTRAS": ("pyproj", "shapefile", "shapely", "pyarrow", "openpyxl", "osmium"),
}


def lacking(group, what):
    """Skips the test, or fails it if AMOD_REQUIRE_<group> is set."""
    if os.environ.get(variable := f"AMOD_REQUIRE_{group}"):
        pytest.fail(f"{what}, and {variable} is set", pytrace=False)
    pytest.skip(what, allow_module_level=True)


def require(*names):
    """Imports the modules, and returns the last. It may be called in a test or above them."""
    for name in names:
        try:
            module = import_module(name)
        except ModuleNotFoundError as error:
            # A module that is there, and lacks one of its own imports, is broken.
            if not f"{name}.".startswith(f"{error.name}."):
                raise
            (group,) = (g for g, known in _GROUPS.items() if name.startswith(known))
            lacking(group, f"{name} is not installed")
    return module
