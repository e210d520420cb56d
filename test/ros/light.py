"""Runs an executable as on a robot that lacks the libraries for studies, charts and file formats.

Run as a program, with the executable's name and then its arguments. It fails if a live node has
imported any of the simulator, the pages or the studies.
"""

import sys
from importlib import import_module

FOR_STUDIES = {"dask", "distributed", "plotly"}
FOR_FILES_AND_REPORTS = {"matplotlib", "pandas", "pyarrow", "pyproj", "shapely", "tqdm"}
OFFLINE_PACKAGES = {f"amod_dispatch.{name}" for name in ("pages", "runs", "sim", "studies")}


class Uninstalled:
    """An import hook that makes some libraries look as if they were not installed."""

    def __init__(self, libraries):
        self._libraries = libraries

    def find_spec(self, name, path=None, target=None):
        if name in self._libraries:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)


def main(name):
    is_live = name != "simulator"
    missing = FOR_STUDIES | FOR_FILES_AND_REPORTS if is_live else FOR_STUDIES
    sys.meta_path.insert(0, Uninstalled(missing))
    if name == "amod":
        status = import_module("amod_dispatch.cli.main").main()
    else:
        status = getattr(import_module("amod_dispatch.ros.executables"), name)()
    imported = sorted(OFFLINE_PACKAGES.intersection(sys.modules))
    return f"{name} imported {imported}" if is_live and imported else status


if __name__ == "__main__":
    sys.exit(main(sys.argv.pop(1)))
