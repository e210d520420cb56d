"""Finds the ROS installation that the shell has sourced, to build the messages against it."""

import os
import sys
from pathlib import Path

BUILD = ["catkin-pkg", "cmake>=3.20,<4", "empy==3.3.4", "lark", "ninja", "numpy>=2"]
"""What ROS's message generators need, since pip's build environment hides the system's packages."""


def python_folders() -> list[str]:
    """The sourced ROS's folders of Python packages, which pip drops from a build's PYTHONPATH."""
    python = "python{}.{}".format(*sys.version_info)
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    layouts = f"lib/{python}/site-packages", f"local/lib/{python}/dist-packages"
    folders = [Path(prefix, layout) for prefix in prefixes for layout in layouts]
    return [str(folder) for folder in folders if folder.is_dir()]


def wanted() -> bool:
    """Whether a ROS is sourced that can generate messages for this Python."""
    has_generator = any(Path(folder, "rosidl_generator_py").is_dir() for folder in python_folders())
    return (
        has_generator and bool(os.environ.get("ROS_DISTRO")) and not os.environ.get("AMOD_NO_ROS")
    )


def build_environment() -> dict[str, str]:
    def extended(variable: str, *more: str) -> str:
        return os.pathsep.join(filter(None, [os.environ.get(variable), *more]))

    return {
        "CMAKE_PREFIX_PATH": extended("CMAKE_PREFIX_PATH", os.environ["AMENT_PREFIX_PATH"]),
        "PYTHONPATH": extended("PYTHONPATH", *python_folders()),
    }
