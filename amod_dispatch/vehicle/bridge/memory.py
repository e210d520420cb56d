"""The file in which a bridge keeps who is on board, to know that after a restart."""

import json
import math
from pathlib import Path
from typing import Any, NamedTuple

from amod_dispatch.errors import InputError
from amod_dispatch.io.files import read_json_object
from amod_dispatch.io.write_files import write_text
from amod_dispatch.protocol import Goal, GoalKind

FORMAT = 1


class Memory(NamedTuple):
    done: tuple[Goal, ...] = ()
    """The latest goals at which a rider boarded or alighted, oldest first."""
    has_failed: bool = False
    is_driving: bool = False


def write_memory(path: Path, memory: Memory) -> None:
    # Each field is named here, so that a new one elsewhere cannot change the format unnoticed.
    done = [
        {
            "kind": goal.kind.name,
            "position": goal.position,
            "ride_id": goal.ride_id,
            "leg": goal.leg,
            "heading_rad": goal.heading_rad,
        }
        for goal in memory.done
    ]
    flags = {"has_failed": memory.has_failed, "is_driving": memory.is_driving}
    # If the path is a link, the memory is the file that it leads to.
    write_text(path.resolve(), json.dumps({"format": FORMAT, "done": done, **flags}))


def read_memory(path: Path) -> Memory:
    if not path.exists():
        return Memory()
    advice = "move it away to start with nobody on board"
    try:
        content = read_json_object(path)
        if content.get("format") != FORMAT:
            raise ValueError
        done = tuple(map(_goal, content["done"]))
        return Memory(done, bool(content["has_failed"]), bool(content["is_driving"]))
    except InputError as error:
        raise InputError(f"{error}; {advice}") from None
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{path}: not a bridge's memory of format {FORMAT}; {advice}") from None


def _goal(fields: dict[str, Any]) -> Goal:
    """Reads one goal, and raises an error for any value that a message could not carry."""
    x, y = map(float, fields["position"])
    heading_rad = None if fields["heading_rad"] is None else float(fields["heading_rad"])
    leg = range(2**32).index(int(fields["leg"]))
    ride_id = str(fields["ride_id"]).encode().decode()
    if not math.isfinite(x + y + (heading_rad or 0)):
        raise ValueError
    return Goal(GoalKind[fields["kind"]], (x, y), ride_id, leg, heading_rad)
