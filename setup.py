"""Builds the messages and the compiled loops for pip, as colcon does. See setup.cfg too."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

PACKAGE = "amod_dispatch"
SOURCE = Path(__file__).resolve().parent
VERSION = ElementTree.parse(SOURCE / "package.xml").findtext("version")
ROS_WHEELS = runpy.run_path(str(SOURCE / "build_support" / "ros_wheels.py"))
SOURCED_ROS = runpy.run_path(str(SOURCE / "build_support" / "sourced_ros.py"))
COMPILED_LOOPS = runpy.run_path(str(SOURCE / "build_support" / "compiled_loops.py"))
CORE = [
    "dask[distributed]>=2022.1",
    "highspy>=1.8",
    "networkx>=2.4",
    "numba>=0.55",
    "numpy>=1.21",
    "plotly>=5.4",
    "PyYAML>=5.3",
    "scipy>=1.8",
    "tqdm>=4.57",
    # highspy imports this on Python 3.10 without asking for it.
    "typing_extensions>=4; python_version < '3.11'",
]


class BuildModules(build_py):
    def run(self) -> None:
        super().run()
        COMPILED_LOOPS["fill_cache"](SOURCE if self.editable_mode else Path(self.build_lib))


class BuildMessages(build_ext):
    def run(self) -> None:
        package = (SOURCE if self.inplace else Path(self.build_lib)) / PACKAGE
        # pip's build environment is new each time, so a kept CMake cache would point nowhere.
        with TemporaryDirectory() as scratch:
            installed = run_cmake(Path(scratch))
            generated = installed / "python" / PACKAGE
            for kind in ("msg", "srv"):
                shutil.rmtree(package / kind, ignore_errors=True)
                (package / kind).mkdir(parents=True)
                for module in generated.glob(f"{kind}/*.py"):
                    shutil.copy(module, package / kind)
            # Those of another ROS distribution have other names, and would be loaded too.
            for stale in package.glob("*.so"):
                stale.unlink()
            for library in (*generated.glob("*.so"), *installed.glob("lib/*.so")):
                shutil.copy(library, package)


def run_cmake(build: Path) -> Path:
    """Builds and installs the messages under `build`, and returns their prefix."""
    ros = ROS_WHEELS if ROS_WHEELS["wanted"]() else SOURCED_ROS
    environment = {**os.environ, **ros["build_environment"]()}
    options = {
        "AMOD_WHEEL": "ON",
        "BUILD_TESTING": "OFF",
        "CMAKE_BUILD_TYPE": "Release",
        "CMAKE_INSTALL_PREFIX": build / "installed",
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
    }
    configure = ["-S", SOURCE, "-B", build, "-GNinja", "-Wno-dev"]
    configure += [f"-D{name}={value}" for name, value in options.items()]
    for arguments in (configure, ["--build", build, "--target", "install/strip"]):
        subprocess.run(["cmake", *arguments], env=environment, check=True)
    return build / "installed"


if ROS_WHEELS["wanted"]() or SOURCED_ROS["wanted"]():
    setup(
        version=VERSION,
        install_requires=CORE + (ROS_WHEELS["RUNTIME"] if ROS_WHEELS["wanted"]() else []),
        # The empty extension makes setuptools run build_ext and tag the wheel for this platform.
        ext_modules=[Extension(f"{PACKAGE}.messages", sources=[])],
        cmdclass={"build_py": BuildModules, "build_ext": BuildMessages},
    )
else:
    setup(version=VERSION, install_requires=CORE, cmdclass={"build_py": BuildModules})
