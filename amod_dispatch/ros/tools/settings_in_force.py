"""Reads a running dispatcher's settings from its parameters."""

from typing import Any

from rcl_interfaces.msg import ParameterType
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node

from amod_dispatch.errors import RunError
from amod_dispatch.ros.tools.session import spin_until
from amod_dispatch.settings import DECLARED, Settings, parse_settings

_ATTEMPTS = 4
"""An answer is lost if the server has not yet discovered the client."""
_FIELDS = {
    number: f"{name.removeprefix('PARAMETER_').lower()}_value"
    for name in dir(ParameterType)
    if name.startswith("PARAMETER_") and (number := getattr(ParameterType, name))
}


def read_settings(node: Node, dispatcher: str, timeout_s: float) -> tuple[Settings, bool]:
    """Also whether it uses simulated time."""

    def call(kind: Any, service: str, **fields: Any) -> Any:
        client = node.create_client(kind, f"{dispatcher}/{service}")
        if spin_until(node, client.service_is_ready, timeout_s):
            for _ in range(_ATTEMPTS):
                answer = client.call_async(kind.Request(**fields))
                if spin_until(node, answer.done, timeout_s / _ATTEMPTS):
                    return answer.result()
        raise RunError(f"{dispatcher} has not answered {service} in {timeout_s:g} s")

    listed = call(ListParameters, "list_parameters").result.names
    names = [name for name in listed if name in DECLARED or name == "use_sim_time"]
    values = call(GetParameters, "get_parameters", names=names).values
    given = {name: getattr(v, _FIELDS[v.type]) for name, v in zip(names, values, strict=True)}
    use_sim_time = given.pop("use_sim_time")
    return Settings(**parse_settings(given)), use_sim_time
