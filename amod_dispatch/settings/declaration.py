"""Declares a setting once, as a dataclass field with its kind of value and its description."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar

from amod_dispatch.errors import InputError
from amod_dispatch.settings.kinds import Kind

_UNIT = re.compile(r"(_m_per_s|(?<!_per)_s|_m|_deg)$")


def declare(default: Any, kind: Kind, doc: str) -> Any:
    """Makes the field for one setting."""
    return field(default=default, metadata={"kind": kind, "doc": doc})


@dataclass(frozen=True)
class Setting:
    """All that was declared about one setting."""

    name: str
    default: Any
    kind: Kind
    doc: str = ""

    @property
    def flag(self) -> str:
        """The setting's name on the command line, without its unit, as in --max-wait."""
        return "--" + _UNIT.sub("", self.name).replace("_", "-")

    def parse(self, raw: Any, place: str) -> Any:
        """Reads a value given at `place`. Empty text or None unsets a setting that can be unset."""
        if self.default in (None, ()) and (raw is None or (isinstance(raw, str) and not raw)):
            return self.default
        try:
            return self.kind.parse(raw)
        except (ValueError, TypeError):
            raise InputError(f"{place}: expected {self.kind.expected}, not {raw!r:.60}") from None


@dataclass(frozen=True)
class Group:
    """A dataclass of declared settings, whose values are checked however it is made."""

    title: ClassVar[str]
    """The group's heading, in `--help` and in the docs."""

    def __post_init__(self) -> None:
        for name, setting in self.declared().items():
            if (value := getattr(self, name)) is not setting.default:
                # A value that is already parsed goes back to the form that `parse` reads.
                with suppress(AttributeError, TypeError, ValueError):
                    value = value if callable(value) else setting.kind.unparse(value)
                object.__setattr__(self, name, setting.parse(value, f"setting {name}"))

    @classmethod
    @cache
    def declared(cls) -> dict[str, Setting]:
        """The group's settings by name, in the order of their declarations."""
        return {f.name: Setting(f.name, f.default, **f.metadata) for f in fields(cls)}

    def plain(self) -> dict[str, Any]:
        """The settings that have a value, as YAML, JSON or ROS parameters can hold them."""
        values = ((setting, getattr(self, name)) for name, setting in self.declared().items())
        return {s.name: s.kind.unparse(value) for s, value in values if value not in (None, ())}
