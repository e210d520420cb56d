"""Compiles the package's hot loops during a build, since pip runs nothing after installing."""

import os
import subprocess
import sys
from pathlib import Path

BUILD = ["highspy", "networkx", "numba", "PyYAML", "scipy"]
"""What the modules with those loops may import."""


def fill_cache(root: Path) -> None:
    """Leaves numba's cache inside the package under `root`, to be installed with it.

    numba passes over a cache from another processor or version, and the first run then compiles.
    It does so too if this step fails, which is therefore no reason to stop the build.
    """
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-m", "amod_dispatch.compiled"]
    subprocess.run(command, cwd=root, env=environment, check=False)
