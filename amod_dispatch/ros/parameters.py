"""Offers the settings as a node's parameters."""

from collections.abc import Collection

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from amod_dispatch.ros.parameter_files import parameter_place
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import DECLARED, Section, find_setting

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


def declare_settings(node: Node, scenario: Scenario, sections: Collection[Section]) -> None:
    """Shows the values in force, with their descriptions. They cannot change while it runs."""
    for name in overrides(node):
        node.undeclare_parameter(name)

    def declare(name: str, value: object, doc: str, expected: str = "") -> None:
        descriptor = ParameterDescriptor(
            description=doc, additional_constraints=expected, read_only=True, dynamic_typing=True
        )
        node.declare_parameter(name, value, descriptor, ignore_override=True)

    declare("scenario", scenario.name, _SCENARIO_DOC)
    values = scenario.settings.plain()
    for name, setting in DECLARED.items():
        if setting.section in sections:
            declare(name, values.get(name, ""), setting.doc, setting.kind.expected)


def overrides(node: Node) -> dict[str, Parameter]:
    own = ("use_sim_time", "start_type_description_service", "qos_overrides.")
    declared = node.get_parameters_by_prefix("")
    return {name: parameter for name, parameter in declared.items() if not name.startswith(own)}
