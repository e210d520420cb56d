"""Offers the settings as flags."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Collection
from typing import Any

from amod_dispatch.settings import DECLARED, GROUPS, Settings
from amod_dispatch.settings.declaration import Group, Setting
from amod_dispatch.settings.kinds import (
    Assignments,
    Date,
    FilePath,
    HourlyFactors,
    Number,
    OrFile,
    Positions,
    Switch,
    TimeOfDay,
)
from amod_dispatch.settings.ros import RosSettings

WITHOUT_ROS = [group for group in GROUPS if group is not RosSettings]

_UNITS = {
    "_m_per_s": "M_PER_S",
    "_per_s": "N",
    "_s": "S",
    "_m": "M",
    "_deg": "DEGREES",
    "_share": "SHARE",
}
_PLACEHOLDERS = {
    Number: "N",
    FilePath: "PATH",
    TimeOfDay: "HH:MM",
    Positions: "X,Y,...",
    Switch: "BOOL",
    Date: "YYYY-MM-DD",
    HourlyFactors: "N,...",
    Assignments: "ROLE=COLUMN,...",
    OrFile: "PATH|...",
}


def add_scenario_flags(
    parser: ArgumentParser, groups: Collection[type[Group]], leave_out: Collection[str] = ()
) -> None:
    parser.usage = "%(prog)s [OPTIONS]"
    parser.add_argument(
        "--scenario",
        metavar="NAME|FILE",
        help="A built-in scenario or a YAML file, which the other options override. The default "
        "is downtown, unless --trips, --roads or --area describes another place.",
    )
    for group in groups:
        section = parser.add_argument_group(group.title)
        for name, setting in group.declared().items():
            if name not in leave_out:
                add_flag(section, setting)


def add_study_flags(parser: ArgumentParser, seeds: str) -> None:
    parser.add_argument("--seeds", type=count, metavar="N", help=f"How many seeds to run. {seeds}")
    add_cluster_flags(parser)


def add_cluster_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=count, metavar="N", help="Processes. Default: one per core.")
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="A Dask scheduler to run on instead, such as tcp://head:8786.",
    )


def count(text: str) -> int:
    return int(Number(1, 10_000, whole=True).parse(text))


def seed_count(options: Namespace, settings: Settings) -> int:
    return options.seeds or (1 if settings.trips and not settings.travel_noise else 5)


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
    return {
        name: DECLARED[name].parse(raw, DECLARED[name].flag)
        for name, raw in vars(options).items()
        if name in DECLARED
    }
