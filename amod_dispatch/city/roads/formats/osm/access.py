"""Which ways, barriers and turns OpenStreetMap's tags leave open to a taxi."""

import math
import re

from amod_dispatch.city.roads.tags import Tags, values
from amod_dispatch.io.cells import is_true

FORWARD, BACKWARD = "forward", "backward"

_TAXI_MODES = ("taxi", "psv")
_MODES = (*_TAXI_MODES, "motorcar", "motor_vehicle", "vehicle")
"""The classes of vehicle that a taxi belongs to. A tag for an earlier one overrules the later."""
_OPEN = {"yes", "permissive", "designated", "destination", "discouraged", "public", *_MODES}
_CLOSED = {
    *("no", "private", "permit", "residents", "customers", "delivery", "restricted", "official"),
    *("agricultural", "forestry", "emergency", "emergency_vehicle", "military", "police"),
    *("bus", "minibus", "share_taxi", "hgv", "goods", "foot", "bicycle", "employees", "service"),
    *("disabled", "staff", "licence", "license"),
}
_RULES = {"access", "oneway", "maxspeed", "restriction", FORWARD, BACKWARD, *_MODES}
_ROADS = {
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("unclassified", "residential", "living_street", "service", "road"),
}
_ROADS_IF_SIGNED = {"busway", "pedestrian"}
"""The ways that are open only where a tag lets taxis in."""
_CLOSED_SERVICES = {
    *("parking_aisle", "parking", "driveway", "drive-through", "drive-thru", "drive_through"),
    *("emergency_access", "private", "slipway"),
}
_PASSABLE_BARRIERS = {
    *("no", "entrance", "arch", "cattle_grid", "height_restrictor", "sally_port"),
    *("toll_booth", "border_control", "gate", "lift_gate", "swing_gate", "sliding_gate"),
    *("bump_gate", "checkpoint", "coupure"),
}
_CAR_TRAPS = {"bus_trap", "sump_buster"}
_CAR_M = {
    **dict.fromkeys(("maxheight", "maxheight:physical"), 2.0),
    **dict.fromkeys(("maxwidth", "maxwidth:physical"), 1.9),
    "maxlength": 4.8,
}
_CAR_TONNES = 2.0
_OPEN_ROADWORKS = {"no", "minor", "widening"}


def is_road(tags: Tags) -> bool:
    """Whether a way is of a kind that cars are driven on, though it may be closed to them."""
    kind = tags.get("highway", "").removesuffix("_link")
    is_signed = kind in _ROADS_IF_SIGNED and _access(tags, _TAXI_MODES)
    return bool(kind in _ROADS or is_signed) and tags.get("area") != "yes"


def is_private_service(tags: Tags) -> bool:
    """Whether a way serves only one property, as a driveway or the aisle of a car park does."""
    is_listed = not _CLOSED_SERVICES.isdisjoint(values(tags, "service"))
    return is_listed and not _access(tags, _TAXI_MODES)


def directions(tags: Tags) -> list[str]:
    """The directions in which a taxi may drive along a road."""
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = _for_taxis(tags, "oneway") or ("yes" if is_implied else "no")
    if oneway == "reversible" or _is_impassable(tags) or _is_too_small(tags):
        return []
    against = FORWARD if oneway in ("-1", "reverse") else BACKWARD if is_true(oneway) else ""

    def is_open(direction: str) -> bool:
        if direction == against:
            return bool(_access(tags, tuple(f"{mode}:{direction}" for mode in _TAXI_MODES)))
        keys = (key for mode in (*_MODES, "access") for key in (f"{mode}:{direction}", mode))
        return _access(tags, tuple(keys)) is not False

    return list(filter(is_open, (FORWARD, BACKWARD)))


def blocks_taxis(tags: Tags) -> bool:
    """Whether a node is a barrier that a taxi cannot pass, or is closed to one."""
    kinds = set(values(tags, "barrier"))
    if not kinds:
        # On a crossing, access tags are about those who cross.
        is_crossing = not {"highway", "railway", "crossing"}.isdisjoint(tags)
        return not is_crossing and _access(tags, (*_MODES, "access")) is False
    if kinds & _CAR_TRAPS or _is_too_small(tags):
        return True
    if (is_open := _access(tags, (*_MODES, "access"))) is not None:
        return not is_open
    if kinds == {"kerb"}:
        return tags.get("kerb") not in ("lowered", "flush") and tags.get("highway") != "crossing"
    is_passable = kinds <= _PASSABLE_BARRIERS or tags.get("bollard") == "rising"
    return not is_passable or tags.get("locked") == "yes"


def turn_restriction(tags: Tags) -> str:
    """The restriction that a relation always puts on taxis, such as `no_left_turn`, if any."""
    kind, _, mode = tags.get("type", "").partition(":")
    if kind != "restriction" or mode not in ("", *_MODES):
        return ""
    is_exempt = not set(_MODES).isdisjoint(values(tags, "except"))
    value = _for_taxis(tags, "restriction")
    is_binding = value.startswith(("no_", "only_")) and not value.endswith("_on_red")
    return value if is_binding and not is_exempt else ""


def has_conditions(tags: Tags) -> bool:
    """Whether a rule for taxis holds only at some times, as `access:conditional` does."""
    keys = (key.split(":") for key in tags if key.endswith(":conditional"))
    return any(_RULES.issuperset(parts[:-1]) for parts in keys)


def _for_taxis(tags: Tags, key: str) -> str:
    """The value of a tag such as `oneway`, or of its most specific form such as `oneway:psv`."""
    keys = *(f"{key}:{mode}" for mode in _MODES), key
    return next((tags[key].strip().lower() for key in keys if key in tags), "")


def _access(tags: Tags, keys: tuple[str, ...]) -> bool | None:
    """Whether the first of `keys` that has a known value lets a taxi in. None if none has one."""
    for key in keys:
        for spelling in filter(tags.__contains__, (key, f"access:{key}")):
            if known := (_OPEN | _CLOSED).intersection(values(tags, spelling)):
                return not _OPEN.isdisjoint(known)
    return None


def _is_impassable(tags: Tags) -> bool:
    return (
        tags.get("impassable") == "yes"
        or "impassable" in (tags.get("smoothness"), tags.get("status"))
        or tags.get("construction", "no") not in _OPEN_ROADWORKS
    )


def _is_too_small(tags: Tags) -> bool:
    tonnes = re.fullmatch(r"(\d(?:\.\d{1,9})?) ?t?", tags.get("maxweight", ""))
    if tonnes and 0 < float(tonnes[1]) < _CAR_TONNES:
        return True
    return any(_metres(tags[key]) < car_m for key, car_m in _CAR_M.items() if key in tags)


def _metres(text: str) -> float:
    """Reads a length such as `2.1`, `2.1 m` or `6'6"`. Infinite for one such as `default`."""
    if feet := re.fullmatch(r"(\d\d?) ?(?:'|ft) ?(?:(\d\d?) ?(?:\"|in))?", text):
        return 0.3048 * (int(feet[1]) + int(feet[2] or 0) / 12)
    metres = re.fullmatch(r"(\d\d?(?:[.,]\d{1,9})?) ?m?", text)
    return (float(metres[1].replace(",", ".")) if metres else 0) or math.inf
