"""The kinds of value that a setting can take.

Each parses text, from a flag or a scenario file, as well as the typed values of ROS parameters,
and raises ValueError for anything else.
"""

import os
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

Coordinates = tuple[tuple[float, float], ...]

DAY_S = 86_400
WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"


class Kind(ABC):
    """The type and range of a setting's values."""

    @property
    @abstractmethod
    def expected(self) -> str:
        """Describes the allowed values, for the docs and to follow "expected" in errors."""

    @abstractmethod
    def parse(self, raw: Any) -> Any: ...

    def unparse(self, value: Any) -> Any:
        """Turns a parsed value into one that YAML, JSON or ROS can hold, and `parse` can read."""
        return list(value) if isinstance(value, tuple) else value


@dataclass(frozen=True)
class Number(Kind):
    least: float
    most: float
    whole: bool = False

    @property
    def expected(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        return f"{noun} from {self.least:,} to {self.most:,}"

    def parse(self, raw: Any) -> float:
        number = float(str(raw))
        if not self.least <= number <= self.most or (self.whole and not number.is_integer()):
            raise ValueError
        return int(number) if self.whole else number


@dataclass(frozen=True)
class Text(Kind):
    expected: str = "text"
    pattern: str = ".+"

    def parse(self, raw: Any) -> str:
        if not isinstance(raw, str) or not re.fullmatch(self.pattern, raw.strip()):
            raise ValueError
        return raw.strip()


class OneOf(Kind):
    def __init__(self, *names: str) -> None:
        self.names = names

    @property
    def expected(self) -> str:
        return f"{', '.join(self.names[:-1])} or {self.names[-1]}"

    def parse(self, raw: Any) -> str:
        return self.names[self.names.index(str(raw).strip().lower())]


class NameOrClass(Kind):
    """A policy's name, or from Python the class itself, which is then shown as `module:Class`."""

    expected = "a name"

    def parse(self, raw: Any) -> Any:
        return raw if callable(raw) else Text().parse(raw)

    def unparse(self, value: Any) -> Any:
        if not callable(value):
            return value
        named = value if hasattr(value, "__qualname__") else type(value)
        return f"{named.__module__}:{named.__qualname__}"


class Switch(Kind):
    expected = "true or false"

    def parse(self, raw: Any) -> bool:
        word = str(raw).strip().lower()
        if word not in ("true", "yes", "on", "false", "no", "off"):
            raise ValueError
        return word in ("true", "yes", "on")


class FilePath(Kind):
    expected = "a path"

    def parse(self, raw: Any) -> Path:
        if not isinstance(raw, str | Path) or "\0" in str(raw):
            raise ValueError
        return Path(raw).expanduser()

    def unparse(self, value: Path) -> str:
        return os.fspath(value)


class PathOrOff(Kind):
    expected = "a path, or off"

    def parse(self, raw: Any) -> str:
        # YAML reads a bare off as false.
        return "off" if str(raw).lower() in ("off", "false") else str(FilePath().parse(raw))


@dataclass(frozen=True)
class OrFile(Kind):
    """A value of another kind, or else the path of a file that holds one."""

    kind: Kind

    @property
    def expected(self) -> str:
        return f"{self.kind.expected}, or a path"

    def parse(self, raw: Any) -> Any:
        try:
            return self.kind.parse(raw)
        except (ValueError, TypeError):
            if isinstance(raw, str) and not re.search(r"[^\W\d]", raw):
                raise
            return FilePath().parse(raw)

    def unparse(self, value: Any) -> Any:
        return str(value) if isinstance(value, Path) else self.kind.unparse(value)


class Date(Kind):
    expected = "a date such as 2012-03-19"

    def parse(self, raw: Any) -> date:
        if not (match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", str(raw).strip())):
            raise ValueError
        return date(*map(int, match.groups()))

    def unparse(self, value: date) -> str:
        return value.isoformat()


class HourlyFactors(Kind):
    expected = "24 numbers from 0.05 to 20"

    def parse(self, raw: Any) -> tuple[float, ...]:
        if len(factors := tuple(map(Number(0.05, 20).parse, _items(raw)))) != 24:
            raise ValueError
        return factors


class Assignments(Kind):
    expected = "a list of ROLE=COLUMN"

    def parse(self, raw: Any) -> tuple[tuple[str, str], ...]:
        items = raw.split(",") if isinstance(raw, str) else raw
        parts = [[part.strip() for part in str(item).partition("=")] for item in items]
        if not all(map(all, parts)):
            raise ValueError
        return tuple((role.lower(), column) for role, _, column in parts)

    def unparse(self, value: tuple[tuple[str, str], ...]) -> list[str]:
        return [f"{role}={column}" for role, column in value]


class TimeOfDay(Kind):
    """A time such as 07:30, parsed into seconds since midnight."""

    expected = "a time from 00:00 to 24:00"

    def parse(self, raw: Any) -> int:
        match = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", str(raw).strip())
        if not match:
            raise ValueError
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        if (total := hours * 3600 + minutes * 60 + seconds) > DAY_S:
            raise ValueError
        return total

    def unparse(self, value: int) -> str:
        return f"{value // 3600:02}:{value // 60 % 60:02}:{value % 60:02}".removesuffix(":00")


@dataclass(frozen=True)
class Positions(Kind):
    """Pairs of coordinates. The list may be flat, since ROS parameters cannot nest."""

    expected: str = "a list of positions"
    count: int | None = None

    def parse(self, raw: Any) -> Coordinates:
        items = [part for item in _items(raw) for part in _items(item)]
        numbers = [Number(-1e8, 1e8).parse(item) for item in items]
        pairs = tuple(zip(numbers[::2], numbers[1::2], strict=True))
        if self.count not in (None, len(pairs)):
            raise ValueError
        return pairs

    def unparse(self, value: Coordinates) -> list[float]:
        return [number for pair in value for number in pair]


class TopicNames(Kind):
    expected = "a list of ROS names (letters, digits and underscores, not starting with a digit)"

    def parse(self, raw: Any) -> tuple[str, ...]:
        name = Text(pattern=r"[A-Za-z_]\w{0,127}")
        names = tuple(dict.fromkeys(name.parse(item) for item in _items(raw)))
        if not all(map(str.isascii, names)):
            raise ValueError
        return names


def _items(raw: Any) -> list[Any]:
    if isinstance(raw, str):
        return re.findall(r"[^\s,;\[\]]+", raw)
    return [raw] if isinstance(raw, int | float) else list(raw)
