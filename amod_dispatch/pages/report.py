"""Writes report.html for one run."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.drawing.ground import Ground
from amod_dispatch.io.json_arrays import rounded
from amod_dispatch.io.write_files import write_text
from amod_dispatch.pages import series
from amod_dispatch.pages.excerpt import Excerpt
from amod_dispatch.pages.page import REPORT, render
from amod_dispatch.pages.replay import replay
from amod_dispatch.record.activity import fleet_size, fleet_use, leg_activities, vehicle_changes
from amod_dispatch.record.digest import demand_span_s
from amod_dispatch.record.run_log import RunLog

MOST_ROWS = 700_000
"""The most rows in a replay, where a leg is one and a ride two. They take about 5 MB."""
_GUESSED = (
    "This folder has no events.csv, so every empty drive that does not end in a pickup is shown "
    "as rebalancing, and riders who were never picked up are left off the map."
)


def write_report(folder: Path, log: RunLog) -> None:
    title = _title(log)
    page = render("report", title, {"title": title, **report_data(log)})
    write_text(folder / REPORT, page)


def report_data(log: RunLog) -> dict[str, Any]:
    rides, details, span_s = log.rides, log.details, log.span_s
    places = np.concatenate([rides.origin, rides.destination])
    ground = Ground.around(places, details.stops, details.streets)
    activities, changes = leg_activities(log), vehicle_changes(log.legs)
    excerpt = Excerpt.of(log, log.legs.ride[changes[0]], MOST_ROWS)
    waits = np.column_stack([rides.origin, np.ones(len(rides)), rides.wait_s])
    use = fleet_use(log, activities, np.array(demand_span_s(log)))
    return {
        # A summary that was edited may hold NaN, which JSON cannot.
        "summary": json.loads(json.dumps(log.summary), parse_constant=lambda _: None),
        "notes": list(filter(None, [excerpt.note(log), _GUESSED * (log.events is None)])),
        "ground": ground.to_dict(),
        "replay": replay(log, excerpt, activities, ground.unit_m),
        "waitsByTime": series.waits_by_time(rides, demand_span_s(log)),
        "waitHistogram": series.wait_histogram(rides),
        "waitsByRegion": series.waits_by_region(ground.regions, waits[~np.isnan(rides.pickup_s)]),
        "fleetByTime": series.fleet_by_time(log, activities),
        "timeShares": rounded(np.concatenate(list(use.values())) / max(fleet_size(log), 1), 4),
        "handoffsByTime": series.handoffs_by_time(log.legs, changes, span_s),
        "plansByTime": series.plans_by_time(details, span_s),
    }


def _title(log: RunLog) -> str:
    place = Path(str(log.summary.get("scenario") or "")).stem
    fleet = f"{fleet_size(log):,} vehicle{'s' * (fleet_size(log) != 1)}"
    return " · ".join(filter(None, [place, str(log.summary.get("policy", "")), fleet]))
