"""Finds a policy by name."""

from collections.abc import Callable
from pkgutil import resolve_name

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.policies.interface import Context, Policy

BUILT_IN = {
    "nearest": "amod_dispatch.policies.nearest:Nearest",
    "regional": "amod_dispatch.policies.regional.policy:Regional",
}


def find_policy(name: str) -> Callable[[Context], Policy]:
    if name not in BUILT_IN:
        raise InputError(unknown("policy", name, BUILT_IN))
    return resolve_name(BUILT_IN[name])
