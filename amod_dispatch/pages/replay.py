"""Packs a run's rides and legs for the report's replay, as assets/recording.js reads them."""

from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.io.json_arrays import deltas, in_units, rounded
from amod_dispatch.pages.excerpt import Excerpt
from amod_dispatch.record.activity import outages
from amod_dispatch.record.run_log import NOBODY, RunLog, rows_of

_UNIT_S = 0.1


def replay(log: RunLog, excerpt: Excerpt, activities: Ints, unit_m: float) -> dict[str, Any]:
    rides, rows, legs = log.rides, excerpt.rides, log.legs[excerpt.legs]
    ride_ids = [rides.id[row] for row in rows.tolist()]
    status, status_codes = np.unique([rides.status[row] for row in rows], return_inverse=True)
    carried = np.where(legs.ride == NOBODY, NOBODY, np.searchsorted(rows, legs.ride))
    ends = np.stack([legs.start, legs.end], axis=1)
    away = outages(log)

    def since_request(time_s: Floats) -> list[int]:
        delay = np.rint(time_s[rows] / _UNIT_S) - np.rint(rides.requested_s[rows] / _UNIT_S)
        return np.nan_to_num(delay, nan=-1).astype(np.int64).tolist()

    return {
        "unitM": unit_m,
        "unitS": _UNIT_S,
        "spanS": log.span_s,
        "stopTimeS": log.stop_time_s,
        "isThinned": bool(excerpt.note(log)),
        "vehicles": {
            "id": log.details.vehicle_ids,
            "isDrawn": excerpt.is_drawn.astype(int).tolist(),
            "start": in_units(log.details.vehicle_starts, unit_m),
        },
        # Starts and ends alternate, since a leg starts where the last one ended.
        "legs": {
            "vehicle": deltas(legs.vehicle),
            "activity": activities[excerpt.legs].tolist(),
            "ride": deltas(carried[carried != NOBODY]),
            "time": deltas(np.column_stack([legs.start_s, legs.end_s]), _UNIT_S),
            "x": deltas(ends[..., 0], unit_m),
            "y": deltas(ends[..., 1], unit_m),
        },
        "rides": {
            "id": ride_ids,
            "statuses": status.tolist(),
            "status": status_codes.tolist(),
            "requested": deltas(rides.requested_s[rows], _UNIT_S),
            "pickup": since_request(rides.pickup_s),
            "arrival": since_request(rides.arrival_s),
            "origin": in_units(rides.origin[rows], unit_m),
            "destination": in_units(rides.destination[rows], unit_m),
        },
        "streetS": rounded(log.details.street_s.ravel(), 3),
        "streetNodes": deltas(log.details.street_nodes),
        "noStopping": deltas(log.details.no_stopping),
        "outages": rounded(np.column_stack([away.vehicle, away.start_s, away.end_s])),
        "notices": _notices(log, ride_ids),
    }


def _notices(log: RunLog, ride_ids: list[str]) -> list[tuple[int, float, str, str]]:
    events = [event for event in log.events or [] if event.request_id]
    rows = rows_of((event.request_id for event in events), ride_ids).tolist()
    return [
        (row, round(event.time_s, 1), event.event, event.reason)
        for row, event in zip(rows, events, strict=True)
        if row != NOBODY
    ]
