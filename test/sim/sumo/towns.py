"""Small SUMO networks, made by SUMO's own tools."""

import subprocess
from itertools import pairwise
from pathlib import Path
from string import ascii_lowercase

from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.needs import require


def require_sumo():
    return require("traci", "sumo")


def netconvert(folder, nodes, streets, *options):
    """`nodes` gives each one-letter name a position. Each of the `streets` is two-way."""
    lines = "".join(f'<node id="{name}" x="{x}" y="{y}"/>' for name, (x, y) in nodes.items())
    (folder / "n.xml").write_text(f"<nodes>{lines}</nodes>")
    pairs = [pair for street in streets for pair in (street, street[::-1])]
    lines = "".join(f'<edge id="{a}{b}" from="{a}" to="{b}" speed="10"/>' for a, b in pairs)
    (folder / "e.xml").write_text(f"<edges>{lines}</edges>")
    program = Path(require_sumo().SUMO_HOME, "bin", "netconvert")
    command = [program, "-n", "n.xml", "-e", "e.xml", "-o", "town.net.xml", *options]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "town.net.xml"


def avenue(folder, corners_m=(0, 200, 400, 600)):
    """Along the x axis, with turns round at each corner."""
    nodes = {name: (x, 0) for name, x in zip(ascii_lowercase, corners_m, strict=False)}
    streets = [tail + head for tail, head in pairwise(nodes)]
    return netconvert(folder, nodes, streets, "--no-turnarounds.geometry", "false")


def town(**changes):
    return Scenario.load("sumo", parse_settings({"end": "08:10", **changes}))
