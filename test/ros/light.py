"""Runs an executable as on a robot that lacks the libraries for studies, charts and file formats.

Run as a program, with the executable's name and then its arguments. It fails if a live node has
imported any of the simulator, the pages or the studies.
"""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec

FOR_STUDIES = {"dask", "distributed", "plotly"}
FOR_FILES_AND_REPORTS = {"matplotlib", "pandas", "pyarrow", "pyproj", "shapely", "tqdm"}
OFFLINE_PACKAGES = {f"amod_dispatch.{name}" for name in ("pages", "runs", "sim", "studies")}


def hide(libraries):
    """Makes the libraries look uninstalled, both to `import` and to `find_spec`."""

    class Finder(PathFinder):
        @classmethod
        def find_spec(cls, name, path=None, target=None):
            return None if name in libraries else super().find_spec(name, path, target)

    sys.meta_path[sys.meta_path.index(PathFinder)] = Finder
    assert not any(map(find_spec, libraries))


def main(name):
    is_live = name != "simulator"
    hide(FOR_STUDIES | FOR_FILES_AND_REPORTS if is_live else FOR_STUDIES)
    if name == "amod":
        status = import_module("amod_dispatch.cli.main").main()
    else:
        status = getattr(import_module("amod_dispatch.ros.executables"), name)()
    imported = sorted(OFFLINE_PACKAGES.intersection(sys.modules))
    return f"{name} imported {imported}" if is_live and imported else status


if __name__ == "__main__":
    sys.exit(main(sys.argv.pop(1)))
