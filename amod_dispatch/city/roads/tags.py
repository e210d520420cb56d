"""What OpenStreetMap's tags say of stopping and of speed, in a map or in a file made from one.

A value may be a list, as `motorway;primary` or as OSMnx's `['motorway', 'primary']`. The strictest
of its items counts.
"""

import math
import re
from collections.abc import Mapping
from functools import lru_cache

from amod_dispatch.io.cells import is_true

Tags = Mapping[str, str]

_NOT_SET = {"no", "false", "0", "0.0", "nan", "none", "null", "na"}
_MOTORWAYS = {"motorway", "freeway", "ramp"}
"""OpenStreetMap's word, and those that edge lists in GMNS have for a motorway and its links."""
_PATHS = {"footway", "steps", "path", "cycleway", "bridleway", "corridor", "pedestrian"}
_KPH_BY_UNIT = {"mph": 1.609344, "knots": 1.852, "": 1.0}
_TAXI_KEYS = ("maxspeed:taxi", "maxspeed:psv", "maxspeed:motorcar")
_ZONE_KEYS = ("zone:maxspeed", "maxspeed:type", "source:maxspeed", "zone:traffic")
_NUMBER = re.compile(r"(?<![\w:.])(\d{1,3}(?:\.\d{1,9})?) ?(mph|knots|)")
_ZONE = re.compile(r"\b([a-z]{2}(?:-[a-z]{2,3})?):(?:(?:zone:?)?(\d{1,3})\b|(\w+))")
_COUNTRIES_IN_MPH = ("gb", "uk", "us")
_MPH = _KPH_BY_UNIT["mph"]
_WALK_KPH = 7.0
_KPH_BY_ZONE = {
    "living_street": 10,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "walk": _WALK_KPH,
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "expressway": 110,
    "motorway": 130,
    "nsl_restricted": 30 * _MPH,
    "nsl_single": 60 * _MPH,
    "nsl_dual": 70 * _MPH,
}
_KPH_BY_COUNTRY: dict[str, dict[str, float]] = {
    "living_street": {"at": _WALK_KPH, "de": _WALK_KPH, "ch": 20, "fr": 20, "lv": 20, "ru": 20},
    "urban": {"be-bru": 30, "ar": 40, "ph": 40, "by": 60, "ru": 60, "za": 60},
    "rural": {
        **dict.fromkeys(("be-bru", "be-vlg"), 70),
        **dict.fromkeys(("ca-on", "ch", "dk", "fr", "nl", "no", "ph"), 80),
        **dict.fromkeys(("at", "de", "za"), 100),
        "ar": 110,
    },
    "trunk": {"es": 90, "at": 100, "ch": 100, "nl": 100, "ro": 100},
    "expressway": {"pl": 120},
    "motorway": {
        "ph": 100,
        "by": 110,
        "no": 110,
        "ru": 110,
        "gb": 70 * _MPH,
        "uk": 70 * _MPH,
        "be": 120,
        "ch": 120,
        "bg": 140,
        "pl": 140,
        "de": math.inf,
    },
}
"""The limits that differ from their zone's usual one."""
_FAST_TRUNK_M_PER_S = 75 / 3.6
"""A trunk road may be a high street. From this limit on, it is taken to be like a motorway."""


def values(tags: Tags, key: str) -> list[str]:
    """The items of a tag's value, in lower case."""
    return re.findall(r"[\w.-]+", tags[key].lower()) if key in tags else []


def allows_stopping(tags: Tags) -> bool:
    """Whether riders may get in and out on a way, and vehicles wait there."""
    kinds = values(tags, "highway")
    return not (
        any(kind in _MOTORWAYS or kind.endswith("_link") for kind in kinds)
        or not _NOT_SET.issuperset(values(tags, "tunnel"))
        or "underground" in values(tags, "location")
        or ("yes" in values(tags, "covered") and tags.get("layer", "").startswith("-"))
        or any(map(is_true, values(tags, "motorroad") + values(tags, "expressway")))
        or ("trunk" in kinds and "no" in values(tags, "foot"))
        or ("trunk" in kinds and _is_fast(tags))
    )


def is_path(tags: Tags) -> bool:
    """Whether some of a way is made for walking or cycling, and not for cars."""
    return not _PATHS.isdisjoint(values(tags, "highway"))


def _is_fast(tags: Tags) -> bool:
    limits = (speed_limit_m_per_s(tags, direction) for direction in ("forward", "backward"))
    return any(limit >= _FAST_TRUNK_M_PER_S for limit in limits)


def speed_limit_m_per_s(tags: Tags, direction: str = "") -> float:
    """A way's signed or implied limit, `forward` or `backward` along it. NaN if it has none."""
    for key in (*_TAXI_KEYS, f"maxspeed:{direction}", "maxspeed", *_ZONE_KEYS):
        # A number in the other keys may be anything, such as the year of a survey.
        may_be_number = key.startswith("maxspeed") or key == "zone:maxspeed"
        if key in tags and (limit_kph := _limit_kph(tags[key], may_be_number)):
            return limit_kph / 3.6 if limit_kph < math.inf else math.nan
    is_living_street = "living_street" in values(tags, "highway")
    return _KPH_BY_ZONE["living_street"] / 3.6 if is_living_street else math.nan


@lru_cache(maxsize=1000)
def _limit_kph(text: str, may_be_number: bool) -> float:
    """The lowest limit that a value gives, or zero for one such as `signals`."""
    text = text.lower()
    limits = [_WALK_KPH] if re.search(r"\bwalk\b", text) else []
    if may_be_number:
        limits += [float(number) * _KPH_BY_UNIT[unit] for number, unit in _NUMBER.findall(text)]
        limits += [math.inf] * (text == "none")
    for country, number, zone in _ZONE.findall(text):
        if number:
            limits.append(float(number) * (_MPH if country[:2] in _COUNTRIES_IN_MPH else 1))
        elif zone in _KPH_BY_ZONE:
            limits.append(_KPH_BY_COUNTRY.get(zone, {}).get(country, _KPH_BY_ZONE[zone]))
    return min(limits, default=0)
