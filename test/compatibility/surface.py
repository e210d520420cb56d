"""Lists what users' scripts, launch files and policies can rely on, without importing ROS.

Each fact is worded so that a compatible change only adds facts, and any other change removes one.
"""

import ast
import inspect
import re
from argparse import SUPPRESS, ArgumentParser
from configparser import ConfigParser
from dataclasses import is_dataclass
from pathlib import Path
from unittest import mock

import numpy as np
import yaml

from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.cli.main import main
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.policies import interface
from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.scenario.file import built_in_names
from amod_dispatch.settings import DECLARED, Settings
from amod_dispatch.vehicle.bridge.parameters import DECLARED as BRIDGE_PARAMETERS
from test.support import ROOT

RELEASES = Path(__file__).parent


def surface():
    """Today's facts, as a set of (subject, fact)."""
    parts = _messages, _ros_names, _launch_arguments, _commands, _settings, _policy_interface
    return {fact for part in parts for fact in part()}


def read_surface(path):
    by_subject = yaml.safe_load(path.read_text(encoding="utf-8"))
    return {(subject, fact) for subject, facts in by_subject.items() for fact in facts}


def write_surface(path, facts):
    by_subject = {}
    for subject, fact in sorted(facts):
        by_subject.setdefault(subject, []).append(fact)
    path.write_text(yaml.safe_dump(by_subject, width=1000), encoding="utf-8")


def _messages():
    """A message's fields are one fact, since a new field changes its type on the wire."""
    for path in [*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv")]:
        text = re.sub("#.*", "", path.read_text(encoding="utf-8"))
        lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
        constants = [line for line in lines if re.match(r"\S+ \w+ ?=", line)]
        yield path.name, ", ".join(line for line in lines if line not in constants)
        yield from ((path.name, constant) for constant in constants)


def _ros_names():
    """Topics and services, found as calls or tuples that start with a literal name and a type."""
    ros = ROOT / "amod_dispatch" / "ros"
    nodes = {*ros.rglob("*.py"), ROOT / "examples" / "nav2" / "kinematic_base.py"}
    for path in nodes.difference(ros.glob("tools/*.py")):
        for node in _nodes(path, (ast.Call, ast.Tuple)):
            items = node.args if isinstance(node, ast.Call) else node.elts
            first_two = " ".join(sorted(map(ast.unparse, items[:2])))
            if match := re.fullmatch(r"'([a-z_/]+)' (?:\w+\.)?([A-Z][a-z]\w+)", first_two):
                yield "topics and services", f"{match[1]} {match[2]}"


def _launch_arguments():
    for path in ROOT.glob("launch/*.launch.py"):
        yield "launch files", path.name
        for call in _nodes(path, ast.Call):
            if ast.unparse(call.func) == "DeclareLaunchArgument":
                (default,) = (word.value for word in call.keywords if word.arg == "default_value")
                if isinstance(call.args[0], ast.Constant):
                    yield path.name, f"{call.args[0].value}:={_literal_text(default)}"
                else:
                    yield path.name, "an argument for each setting"


def _nodes(path, kinds):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return (node for node in ast.walk(tree) if isinstance(node, kinds))


def _literal_text(expression):
    parts = [node for node in ast.walk(expression) if isinstance(node, ast.Constant)]
    return "".join(part.value for part in sorted(parts, key=lambda n: (n.lineno, n.col_offset)))


def _commands():
    with (
        mock.patch.object(ArgumentParser, "parse_args", autospec=True) as parse_args,
        mock.patch("os.getpid", return_value=0),  # It is part of `amod demo`'s namespace.
    ):
        parse_args.side_effect = KeyboardInterrupt
        main([])
    (commands,) = parse_args.call_args[0][0]._subparsers._group_actions
    for name, parser in commands.choices.items():
        subject = f"amod {name}"
        required = [a.option_strings[:1] or ["VALUE"] for a in parser._actions if a.required]
        yield subject, f"requires {' '.join(words[0] for words in required) or 'nothing'}"
        for action in parser._actions:
            for flag in set(action.option_strings) - {"-h", "--help"}:
                yield subject, flag if action.nargs is None else f"{flag} takes {action.nargs}"
                yield from ((subject, f"{flag} {choice}") for choice in action.choices or ())
                if action.default and action.default is not SUPPRESS:
                    words = re.findall(r"[\w./]+", str(action.default))
                    yield subject, f"{flag} defaults to {' '.join(words)}"
    setup = ConfigParser()
    setup.read(ROOT / "setup.cfg", encoding="utf-8")
    scripts = re.findall(r"(\w+) =", setup["options.entry_points"]["console_scripts"])
    yield from (("programs", name) for name in scripts)
    yield from (("ros2 run", path.name) for path in ROOT.glob("scripts/*"))


def _settings():
    for subject, declared in (("settings", DECLARED), ("bridge parameters", BRIDGE_PARAMETERS)):
        for name, setting in declared.items():
            flag = f" ({setting.flag})" if declared is DECLARED else ""
            yield subject, f"{name}{flag} = {setting.default}"
            for choice in getattr(setting.kind, "names", ()):
                yield subject, f"{name} may be {choice}"
    yield from (("policies", name) for name in BUILT_IN)
    yield from (("scenarios", name) for name in built_in_names())


def _policy_interface():
    yield "policies.interface", f"NOBODY = {interface.NOBODY}"
    for name, kind in vars(interface).items():
        if inspect.isclass(kind) and kind.__module__ == interface.__name__:
            yield from _members(name, kind, dir(kind))
            if is_dataclass(kind):
                yield from ((name, fact) for fact in _ways_to_call(name, kind))
    points = np.zeros((1, 2))
    trips = Trips(np.zeros(1), points, points)
    handed_out = {
        "Travel": StreetGrid(10),
        "Regions": Regions(points),
        "Trips": trips,
        "History": History(trips, 1),
        "Settings": Settings(),
    }
    for name, example in handed_out.items():
        listed_already = DECLARED if name == "Settings" else ()
        yield from _members(name, type(example), set(dir(example)).difference(listed_already))


def _members(subject, kind, names):
    for name in names:
        if not name.startswith("_") or name in ("__len__", "__getitem__"):
            member = getattr(kind, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            for fact in _ways_to_call(name, member) if is_method else [name]:
                yield subject, fact


def _ways_to_call(name, function):
    """One call for each number of arguments that it takes, and each parameter's default."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [index + 1 for index, p in enumerate(parameters) if p.default is p.empty]
    for count in range(max(required, default=0), len(parameters) + 1):
        words = ("*" * (p.kind is p.KEYWORD_ONLY) + p.name for p in parameters[:count])
        yield f"{name}({', '.join(words)})"
    for parameter in parameters:
        if parameter.default is not parameter.empty:
            yield f"{name} has {parameter.name}={parameter.default!r}"
