"""Offers the settings as a node's parameters."""

from collections.abc import Iterable, Mapping
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from amod_dispatch.ros.parameter_files import parameter_place
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import DECLARED, find_setting
from amod_dispatch.settings.declaration import Group, Setting
from amod_dispatch.settings.kinds import Text

OVERRIDE_PREFIX = "override."
"""Marks a launch argument. Under its plain name, rcl would drop it without a word whenever a
parameter file set that name to a value of another type."""

_SCENARIO_DOC = "A built-in scenario or a YAML file, which the other parameters override."


def scenario_from_parameters(node: Node) -> Scenario:
    """For a node that has declared all of its overrides automatically, so that typos show."""
    given = {name: parameter.value for name, parameter in overrides(node).items()}
    for name in [name for name in given if name.startswith(OVERRIDE_PREFIX)]:
        given[name.removeprefix(OVERRIDE_PREFIX)] = given.pop(name)
    name = str(given.pop("scenario", ""))
    places = {key: parameter_place(key, value) for key, value in given.items()}
    values = {key: find_setting(key, at).parse(given[key], at) for key, at in places.items()}
    return Scenario.load(name, values)


def declare_settings(node: Node, scenario: Scenario, leave_out: type[Group]) -> None:
    """Declares the scenario's name and settings as the node's parameters, but for one group."""
    named = Setting("scenario", "", Text(), _SCENARIO_DOC, "")
    shown = [setting for name, setting in DECLARED.items() if name not in leave_out.declared()]
    declare_read_only(
        node, [named, *shown], {"scenario": scenario.name, **scenario.settings.plain()}
    )


def declare_read_only(node: Node, settings: Iterable[Setting], values: Mapping[str, Any]) -> None:
    """Replaces the node's overrides with described parameters that show the values in force."""
    for name in overrides(node):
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


def overrides(node: Node) -> dict[str, Parameter]:
    own = ("use_sim_time", "start_type_description_service", "qos_overrides.")
    declared = node.get_parameters_by_prefix("")
    return {name: parameter for name, parameter in declared.items() if not name.startswith(own)}
