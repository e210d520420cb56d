"""Starts a dispatcher on a stored journal, and notes what its vehicles and riders are told."""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.protocol import Event, EventKind, GoalKind, Poses
from amod_dispatch.service.journal import Journal
from amod_dispatch.settings import Settings


def load(dump, path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA synchronous = OFF;" + dump.read_text(encoding="utf-8"))
    return path


def resume(dump, vehicle_ids, ride_ids):
    """What is said at the restart, and again once every vehicle has carried out its goals."""
    with (
        TemporaryDirectory() as scratch,
        closing(Journal(load(dump, Path(scratch, "journal.sqlite")), 1000)) as journal,
    ):
        saved = journal.read()
    dispatcher, now_s = Dispatcher(Settings(), Site(StreetGrid(10)), saved), 100.0
    dispatcher.set_time(now_s)
    points = np.zeros((len(vehicle_ids), 2))
    dispatcher.handle_poses(Poses(vehicle_ids, points, points[:, 0], None, now_s))
    snapshot = dispatcher.snapshot(now_s)
    dispatcher.apply(snapshot, snapshot.plan)
    outbox = dispatcher.outbox()
    told = {
        "paused": dispatcher.paused,
        "epochs": sorted({command.epoch for command in outbox.commands}),
        "available": sorted(snapshot.vehicles.id),
        "goals": {c.vehicle_id: ", ".join(map(_goal, c.goals)) for c in outbox.commands},
        "statuses": _statuses(dispatcher, ride_ids),
        "handoffs": [
            f"{h.ride_id}: {h.state.name} from {h.giving_vehicle_id} to {h.taking_vehicle_id}"
            for h in outbox.handoffs
        ],
    }
    # The vehicle that collects from a handoff must come after the one that sets down.
    for vehicle_id, *number, goals in sorted(outbox.commands, key=lambda c: c.goals[0].leg):
        dispatcher.handle_event(Event(now_s, vehicle_id, EventKind.ACCEPTED, *number))
        for goal in (goal for goal in goals if goal.ride_id):
            done = EventKind.BOARDED if goal.kind is GoalKind.PICKUP else EventKind.ALIGHTED
            for kind in (EventKind.ARRIVED, done):
                dispatcher.handle_event(Event(now_s, vehicle_id, kind, *number, goal))
    return told | {"statuses_afterwards": _statuses(dispatcher, ride_ids)}


def _goal(goal):
    x, y = goal.position
    return f"{goal.kind.name} {goal.ride_id!r} leg {goal.leg} at {x:g} {y:g}"


def _statuses(dispatcher, ride_ids):
    return {
        status.ride_id: f"{status.state.name} {status.vehicle_id!r}, {status.handoffs} handoffs"
        for status in dispatcher.statuses(ride_ids)
    }
