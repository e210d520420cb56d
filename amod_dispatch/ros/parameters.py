"""Reads settings from a node's ROS parameters, and declares the values in force."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from amod_dispatch.ros.parameter_files import parameter_place
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import DECLARED, find_setting
from amod_dispatch.settings.declaration import Group, Setting
from amod_dispatch.settings.kinds import Text

OVERRIDE_PREFIX = "override."
"""The prefix of a parameter that comes from a launch argument. Under its plain name, rcl would
silently drop it whenever a parameter file set that name to a value of another type."""


def scenario_from_parameters(node: Node) -> Scenario:
    """Loads the scenario that the node's parameters describe. An unknown parameter is refused."""
    given = given_parameters(node)
    for name in [name for name in given if name.startswith(OVERRIDE_PREFIX)]:
        given[name.removeprefix(OVERRIDE_PREFIX)] = given.pop(name)
    name = str(given.pop("scenario", ""))
    return Scenario.load(name, parse_parameters(given, DECLARED))


def parse_parameters(given: Mapping[str, Any], declared: Mapping[str, Setting]) -> dict[str, Any]:
    """Parses parameters by their declarations. An error names the file and line of a bad one."""
    located = ((name, raw, parameter_place(name, raw)) for name, raw in given.items())
    return {name: find_setting(name, at, declared).parse(raw, at) for name, raw, at in located}


def declare_settings(node: Node, scenario: Scenario, leave_out: type[Group]) -> None:
    """Declares the scenario's name and settings as the node's parameters, but for one group."""
    doc = "A built-in scenario or a YAML file, which the other parameters override."
    named = Setting("scenario", "", Text(), doc)
    shown = [setting for name, setting in DECLARED.items() if name not in leave_out.declared()]
    values = {"scenario": scenario.name, **scenario.settings.plain()}
    declare_read_only(node, [named, *shown], values)


def declare_read_only(node: Node, settings: Iterable[Setting], values: Mapping[str, Any]) -> None:
    """Declares each setting as a read-only parameter, with its description and value in force."""
    for name in given_parameters(node):
        node.undeclare_parameter(name)
    for setting in settings:
        descriptor = ParameterDescriptor(
            description=setting.doc,
            additional_constraints=setting.kind.expected,
            read_only=True,
            dynamic_typing=True,
        )
        value = values.get(setting.name, "")
        node.declare_parameter(setting.name, value, descriptor, ignore_override=True)


def given_parameters(node: Node) -> dict[str, Any]:
    """The values that the node was started with, by name, but for ROS's built-in parameters."""
    built_in = ("use_sim_time", "start_type_description_service", "qos_overrides.")
    declared = node.get_parameters_by_prefix("")
    return {name: given.value for name, given in declared.items() if not name.startswith(built_in)}


def state_file(node: Node, given: str | None, suffix: str) -> Path | None:
    """The file that keeps a node's state over a restart, from a parameter that may be "off"."""
    if given:
        return None if given == "off" else Path(given)
    if node.get_parameter("use_sim_time").value:
        return None
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    name = f"domain{node.context.get_domain_id()}{node.get_fully_qualified_name()}"
    return home / "amod_dispatch" / f"{name.replace('/', '.')}{suffix}"
