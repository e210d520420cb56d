"""The flags and checks that several commands share, and a flag for each setting."""

import re
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Collection
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.io.results_folder import new_results_path
from amod_dispatch.settings import DECLARED, GROUPS, kinds
from amod_dispatch.settings.declaration import Setting
from amod_dispatch.settings.ros import RosSettings

_USUAL_SEEDS = "5, or 1 when replaying trips without travel noise"
_UNITS = {
    "_m_per_s": "M_PER_S",
    "_per_s": "N",
    "_s": "S",
    "_m": "M",
    "_deg": "DEGREES",
    "_share": "SHARE",
}
_PLACEHOLDERS = {
    kinds.Number: "N",
    kinds.FilePath: "PATH",
    kinds.TimeOfDay: "HH:MM",
    kinds.Positions: "X,Y,...",
    kinds.Switch: "BOOL",
    kinds.Date: "YYYY-MM-DD",
    kinds.HourlyFactors: "N,...",
    kinds.Assignments: "ROLE=COLUMN,...",
    kinds.OrFile: "PATH|...",
}


def add_scenario_flags(
    parser: ArgumentParser, leave_out: Collection[str] = (), with_ros: bool = False
) -> None:
    parser.usage = "%(prog)s [OPTIONS]"
    parser.add_argument(
        "--scenario",
        metavar="NAME|FILE",
        help="A built-in scenario or a YAML file, which the other options override. The default "
        "is downtown, unless --trips, --roads or --area describes another place.",
    )
    for group in (each for each in GROUPS if with_ros or each is not RosSettings):
        section = parser.add_argument_group(group.title)
        for name, setting in group.declared().items():
            if name not in leave_out:
                add_flag(section, setting)


def add_study_flags(parser: ArgumentParser, default_seeds: str = _USUAL_SEEDS) -> None:
    text = f"How many seeds to run. Default: {default_seeds}."
    parser.add_argument("--seeds", type=count, metavar="N", help=text)
    add_cluster_flags(parser)


def add_cluster_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=count, metavar="N", help="Processes. Default: one per core.")
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="A Dask scheduler to run on instead, such as tcp://head:8786.",
    )


def number(least: float, most: float, whole: bool = False) -> Callable[[str], float]:
    """The argparse type of a flag that takes a number in a range, and is not a setting."""

    def parse(text: str) -> float:
        kind = kinds.Number(least, most, whole)
        with suppress(ValueError):
            return kind.parse(text)
        raise ArgumentTypeError(f"expected {kind.expected}, not {text!r:.60}")

    return parse


count, seconds = number(1, 10_000, whole=True), number(0.1, 10**7)


def add_flag(parser: Any, setting: Setting, **keywords: Any) -> None:
    units = (unit for ending, unit in _UNITS.items() if setting.name.endswith(ending))
    default = "" if setting.default in (None, ()) else f" Default: {setting.default}."
    keywords = {
        "metavar": next(units, _PLACEHOLDERS.get(type(setting.kind), "NAME")),
        "help": (setting.doc.replace("`", "") + default).replace("%", "%%"),
        **keywords,
    }
    parser.add_argument(setting.flag, dest=setting.name, default=SUPPRESS, **keywords)


def given_settings(options: Namespace) -> dict[str, Any]:
    """The parsed value of each setting that was given as a flag."""
    return {
        name: DECLARED[name].parse(raw, DECLARED[name].flag)
        for name, raw in vars(options).items()
        if name in DECLARED
    }


def flag_texts(options: Namespace) -> dict[str, Any]:
    """The text of each setting that was given as a flag, checked so that errors name the flag."""
    return {name: getattr(options, name) for name in given_settings(options)}


def api_keywords(options: Namespace) -> dict[str, Any]:
    """The keywords with which the API behaves as a command: it prints, and it writes a folder."""
    from amod_dispatch.scenario.scenario import Scenario

    out = Scenario.load(options.scenario, given_settings(options)).settings.out
    shared = vars(options).keys() & {"scenario", "seeds", "jobs", "scheduler"}
    keywords = flag_texts(options) | {name: getattr(options, name) for name in shared}
    return keywords | {"out": out or new_results_path(), "verbose": True}


def add_page_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="The address on which the live page listens. Anyone who can reach it sees the fleet "
        "and its riders. Default: 127.0.0.1, which is this machine only.",
    )
    text = "The live page's port. Default: 8765, or else any that is free."
    parser.add_argument("--port", type=number(0, 65_535, whole=True), help=text)


def add_fleet_flags(parser: ArgumentParser, listen_s: float | None = None) -> None:
    """Adds the flags of a command that talks to a running dispatcher."""
    parser.add_argument("--namespace", default="/", help="The dispatcher's namespace. Default: /.")
    for flag, default_s, purpose in (
        ("--timeout", 10.0, "wait for the dispatcher"),
        ("--listen", listen_s, "listen for vehicles"),
    ):
        if default_s:
            text = f"How long to {purpose}. Default: {default_s:g}."
            parser.add_argument(flag, type=seconds, default=default_s, metavar="S", help=text)


def checked_namespace(given: str) -> str:
    namespace = "/" + given.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w{0,63})+", namespace, re.ASCII):
        raise InputError(f"--namespace: {namespace!r} is not a ROS namespace")
    return namespace


def require_ros() -> None:
    for module, what in (
        ("rclpy", "ROS 2 (rclpy)"),
        ("amod_dispatch.msg", "the package's messages"),
    ):
        if not find_spec(module):
            raise RunError(
                f"this command needs {what}, which cannot be found. pip provides them on Linux "
                "x86-64 with Python 3.10 to 3.13; elsewhere, build the package with colcon in a "
                "ROS 2 workspace. `amod simulate` runs without ROS."
            )
