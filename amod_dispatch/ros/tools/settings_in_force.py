"""Reads a running dispatcher's settings from its parameters."""

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node

from amod_dispatch.ros.tools.session import call
from amod_dispatch.settings import DECLARED, Settings, parse_settings

_FIELDS = {
    number: f"{name.removeprefix('PARAMETER_').lower()}_value"
    for name in dir(ParameterType)
    if name.startswith("PARAMETER_") and (number := getattr(ParameterType, name))
}


def read_settings(node: Node, dispatcher: str, timeout_s: float) -> tuple[Settings, bool]:
    """Also whether it uses simulated time."""
    listed = call(node, ListParameters, f"{dispatcher}/list_parameters", timeout_s).result.names
    names = [name for name in listed if name in DECLARED or name == "use_sim_time"]
    values = call(
        node, GetParameters, f"{dispatcher}/get_parameters", timeout_s, names=names
    ).values
    given = {name: getattr(v, _FIELDS[v.type]) for name, v in zip(names, values, strict=True)}
    use_sim_time = given.pop("use_sim_time")
    return Settings(**parse_settings(given)), use_sim_time
