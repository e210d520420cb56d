"""Finds a policy by name: a built-in one, an installed one, or `module:Class`.

To add a built-in policy, write its class in a module beside `nearest.py`, which is the simplest,
and name it in BUILT_IN. `interface.py` has what the class is given and what it returns.
"""

import sys
from collections.abc import Callable
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.policies.interface import Context, Policy

ENTRY_POINT_GROUP = "amod_dispatch.policies"
BUILT_IN = {
    "horizon": "amod_dispatch.policies.horizon.policy:Horizon",
    "regional": "amod_dispatch.policies.regional.policy:Regional",
    "matching": "amod_dispatch.policies.matching:Matching",
    "markov": "amod_dispatch.policies.markov:Markov",
    "collaborative": "amod_dispatch.policies.collaborative:Collaborative",
    "nearest": "amod_dispatch.policies.nearest:Nearest",
}


def find_policy(policy: str | Callable[[Context], Policy]) -> Callable[[Context], Policy]:
    """The class that the `policy` setting names or is."""
    make: Any = _load(policy) if isinstance(policy, str) else policy
    if not callable(make) or (isinstance(make, type) and not hasattr(make, "plan")):
        raise InputError(f"policy {policy!r} must be a class with a plan(snapshot) method")
    return make


def _load(name: str) -> Any:
    path = name if ":" in name else BUILT_IN.get(name) or _installed(name)
    if path == name and "" not in sys.path:
        # Last, so that a stray file in the working folder cannot hide an installed module.
        sys.path.append("")
    try:
        return resolve_name(path)
    except (ImportError, AttributeError, SyntaxError, ValueError) as error:
        raise InputError(f"policy {name!r} cannot be loaded: {error}") from None


def _installed(name: str) -> str:
    paths = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
    if name not in paths:
        raise InputError(unknown("policy", name, [*BUILT_IN, *paths]))
    return paths[name]
