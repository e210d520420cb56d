"""Everything that can go wrong, in any order, against vehicles that really move."""

import math

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.saved_state import save_ride
from amod_dispatch.policies.fallback import fallback_plan
from amod_dispatch.protocol import (
    Cancellation,
    Event,
    EventKind,
    Goal,
    GoalKind,
    Request,
    RideState,
)
from amod_dispatch.runs.run import Run
from amod_dispatch.service.journal import Journal
from amod_dispatch.sim.simulator import shift_stamps_back
from test.runs.invariants import assert_consistent, assert_physically_possible
from test.runs.test_in_process import fickle_plan
from test.support import examples, plain_scenario

VEHICLES, RIDES = 3, 8
vehicles, rides = st.integers(0, VEHICLES - 1), st.integers(0, RIDES - 1).map("r{}".format)
moments = st.integers(1, 6)


class Fleet(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 10**6), faults=st.sampled_from([0, 0.3]))
    def start(self, seed, faults):
        self.random = np.random.default_rng(seed)
        ends = self.random.integers(0, 1500, (RIDES, 2, 2)).tolist()
        self.scenario = plain_scenario(
            [(10_000 + 60 * k, *ends[k]) for k in range(RIDES)],
            [(0, 0)] * VEHICLES,
            seed=seed,
            tick_s=15,
            max_handoffs=2,
            no_show_s=60,
            time_scale=1,
            message_fault_share=faults,
            refusal_share=faults / 3,
            no_show_share=0.1,
            cancel_share=0.15,
            no_handoff_share=0.2,
            give_up_s=10**6,
        )
        self.simulator, self.journal = Run(self.scenario).simulator, Journal(None, 10**6)
        self.dispatcher = Dispatcher(self.scenario.settings, self.scenario.site)
        self.clock_back_s, self.old_reports = 0, []
        self.acknowledged, self.endings, self.overruled = set(), {}, set()
        self.unreachable = set()

    def step(self, fickle=False, crash=False):
        report = shift_stamps_back(self.simulator.tick(), self.clock_back_s)
        self.old_reports = [*self.old_reports[-3:], report]
        self.dispatcher.handle_report(report)
        snapshot = self.dispatcher.snapshot(0)
        if fickle:
            self.dispatcher.apply(snapshot, fickle_plan(snapshot, self.random))
        else:
            self.dispatcher.apply(snapshot, fallback_plan(snapshot, self.scenario.travel, 15))
        if crash:
            self.restart()
        self.flush()

    def restart(self):
        saved = self.journal.read()
        epoch = self.dispatcher._commander.epoch + 1
        self.dispatcher = Dispatcher(self.scenario.settings, self.scenario.site, saved, epoch)
        self.dispatcher.set_time(self.simulator.now_s - self.clock_back_s)

    def flush(self):
        self.journal.write(self.dispatcher.unsaved())
        outbox = self.dispatcher.outbox()
        for status in outbox.statuses:
            if status.state.is_final and status.state is not RideState.COMPLETED:
                assert status.reason
            if status.reason.startswith("the pickup cannot be reached"):
                # Refusals by chance look the same as those of a place in a wall.
                assert self.scenario.settings.refusal_share
                self.unreachable.add(status.ride_id)
            if status.revision:
                self.acknowledged.add(status.ride_id)
                if status.state.is_final or status.ride_id in self.endings:
                    assert self.endings.setdefault(status.ride_id, status.state) is status.state
        self.simulator.handle_statuses(outbox.statuses)
        self.simulator.handle_commands(outbox.commands)
        self.nobody_is_lost_or_doubled()

    @rule(ticks=moments, fickle=st.booleans())
    def time_passes(self, ticks, fickle):
        for tick in range(ticks):
            self.step(fickle=fickle and tick == 0)

    @rule()
    def the_dispatcher_crashes(self):
        self.step(crash=True)

    @rule(by_s=st.sampled_from([1, 500]))
    def the_clock_jumps_back(self, by_s):
        self.clock_back_s = min(self.clock_back_s + by_s, 9000)
        self.old_reports = []
        self.step()

    @rule()
    def old_messages_arrive_again(self):
        for report in reversed(self.old_reports):
            self.dispatcher.handle_poses(report.poses)
            for event in reversed(report.events):
                self.dispatcher.handle_event(event)
            for request in report.requests:
                self.dispatcher.handle_request(request)
        self.flush()

    @rule(
        index=vehicles,
        fault=st.sampled_from(["broken", "off_duty", "silent", "frozen"]),
        on=st.booleans(),
    )
    def a_vehicle_changes(self, index, fault, on):
        self.switch(index, fault, on)
        self.step()

    def switch(self, index, fault, on):
        if fault in ("silent", "frozen"):
            getattr(self.simulator.pose_faults, fault)[index] = on
        else:
            getattr(self.simulator.vehicles[f"v{index}"], f"set_{fault}")(on)

    @rule(index=vehicles, withdrawn=st.booleans(), has_failed=st.booleans())
    def an_operator_judges_a_vehicle(self, index, withdrawn, has_failed):
        if vehicle := self.dispatcher._ledger.fleet.by_id.get(f"v{index}"):
            if withdrawn and has_failed:
                self.overruled |= {ride.id for ride in vehicle.carried}
            self.dispatcher.withdraw(vehicle.id, withdrawn, withdrawn and has_failed)
            self.flush()

    @rule(ride_id=rides)
    def an_operator_closes_a_ride(self, ride_id):
        if ride_id in self.dispatcher._ledger.rides:
            self.overruled.add(ride_id)
            self.dispatcher.close_ride(ride_id, RideState.FAILED, "")
            self.flush()

    @rule(paused=st.booleans())
    def an_operator_pauses(self, paused):
        self.dispatcher.paused = paused
        self.flush()

    @rule(ride_id=rides, kind=st.sampled_from(EventKind), goal_kind=st.sampled_from(GoalKind))
    def nonsense_arrives(self, ride_id, kind, goal_kind):
        nowhere = math.nan, math.inf
        for request in (
            Request("new", 0, nowhere, (0, 0)),
            Request("x" * 10_000, 0, (0, 0), (0, 0)),
            Cancellation(""),
            *[Request(ride_id, 0, (1, 1), (2, 2))]
            * (ride_id in self.acknowledged and ride_id in self.told()),
        ):
            self.dispatcher.handle_request(request)
        self.dispatcher.handle_event(
            Event(0, "stranger", kind, goal=Goal(goal_kind, nowhere, ride_id))
        )
        self.flush()

    def told(self):
        return {key for key, rider in self.simulator.record.riders.items() if rider.is_acknowledged}

    @invariant()
    def nobody_is_lost_or_doubled(self):
        if not hasattr(self, "dispatcher"):
            return
        ledger = self.dispatcher._ledger
        assert_consistent(ledger)
        assert self.acknowledged <= ledger.rides.keys() | ledger.ended.keys()
        told = [
            goal
            for vehicle in ledger.fleet.vehicles
            if vehicle.command
            for goal in vehicle.command.goals
            if goal.ride_id
        ]
        assert len({(goal.ride_id, goal.leg, goal.kind) for goal in told}) == len(told)

    @invariant()
    def the_journal_holds_every_ride_as_it_is(self):
        if hasattr(self, "dispatcher"):
            again = Dispatcher(
                self.scenario.settings, self.scenario.site, self.journal.read()
            )._ledger
            for ride in self.dispatcher._ledger.rides.values():
                fields, kept = (save_ride(again, r).fields for r in (ride, again.rides[ride.id]))
                assert set(fields.pop("unconfirmed")) <= set(kept.pop("unconfirmed"))
                assert fields == kept

    def teardown(self):
        """Once the troubles pass, every ride ends, and everyone who wanted to has arrived."""
        if not hasattr(self, "dispatcher"):
            return
        self.dispatcher.paused = False
        for index in range(VEHICLES):
            for fault in ("silent", "frozen", "broken", "off_duty"):
                self.switch(index, fault, False)
            self.an_operator_judges_a_vehicle(index, withdrawn=False, has_failed=False)
        for _ in range(1500):
            if not self.simulator.finished:
                self.step()
        assert self.simulator.finished
        for ride_id, rider in self.simulator.record.riders.items():
            assert len(rider.told) == 1
            is_excused = ride_id in self.overruled | self.unreachable
            if not (rider.is_absent or rider.has_cancelled or is_excused):
                assert (rider.status, rider.told) == ("completed", (RideState.COMPLETED,))
        assert_physically_possible(self.scenario, self.simulator.stop())


TestFleet = Fleet.TestCase
TestFleet.settings = settings(max_examples=examples(80), stateful_step_count=40)
