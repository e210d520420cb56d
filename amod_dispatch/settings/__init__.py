"""Every setting, declared once for scenario files, flags, ROS parameters, the API and the docs.

To add one, `declare` it in the module of its group, such as limits.py, and read it as
`settings.name`. Then run `python -m test.test_settings` to list it in docs/settings.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.settings.city import CitySettings
from amod_dispatch.settings.declaration import Group, Setting
from amod_dispatch.settings.dispatching import DispatchSettings
from amod_dispatch.settings.faults import FaultSettings
from amod_dispatch.settings.files import FileSettings
from amod_dispatch.settings.kinds import DAY_S
from amod_dispatch.settings.limits import LimitSettings
from amod_dispatch.settings.ros import RosSettings
from amod_dispatch.settings.simulation import SimulationSettings


@dataclass(frozen=True)
class Settings(
    # A dataclass takes its fields from the last base first.
    RosSettings,
    FaultSettings,
    LimitSettings,
    DispatchSettings,
    SimulationSettings,
    FileSettings,
    CitySettings,
):
    """The values of all settings for one run."""

    @property
    def window_s(self) -> tuple[int, int]:
        """The times from `start` to `end`. An end before the start is on the next day."""
        start_s, end_s = self.start or 0, DAY_S if self.end is None else self.end
        return start_s, end_s + DAY_S * (end_s < start_s)

    @property
    def policy_name(self) -> str:
        """The `policy` setting as text, even if it was given as a class."""
        return DECLARED["policy"].kind.unparse(self.policy)

    def with_absolute_paths(self) -> "Settings":
        paths: dict[str, Any] = {
            name: value.absolute() for name, value in vars(self).items() if isinstance(value, Path)
        }
        return replace(self, **paths)


DECLARED = Settings.declared()
GROUPS = [base for base in reversed(Settings.__bases__) if issubclass(base, Group)]


def find_setting(name: str, place: str, declared: Mapping[str, Setting] = DECLARED) -> Setting:
    if name not in declared:
        raise InputError(f"{place}: {unknown('setting', name, declared)}")
    return declared[name]


def parse_settings(raw: Mapping[str, Any], noun: str = "setting") -> dict[str, Any]:
    """Parses settings' values by name. Errors call each a `noun`, such as "parameter" or "flag"."""
    return {
        name: find_setting(name, f"{noun} {name}").parse(value, f"{noun} {name}")
        for name, value in raw.items()
    }
