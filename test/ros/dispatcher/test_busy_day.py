"""Counts the cost of a late subscriber and of a burst, in messages and commits."""

import time
from contextlib import closing, contextmanager

import pytest
from rclpy.clock import ClockType

from amod_dispatch import srv
from amod_dispatch.cli.main import main
from amod_dispatch.protocol import Cancellation, Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.dispatcher.heartbeat import Heartbeat
from amod_dispatch.ros.dispatcher.node import DispatcherNode
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.journal import Journal
from amod_dispatch.service.service import Service
from test.ros.peers import call, collect, new_namespace, open_peer, spin_until, spinning


@contextmanager
def dispatcher(journal=None):
    scenario = Scenario.load("handoff", {"policy": "nearest", "max_requests_per_s": 1e6})
    service = Service(scenario, journal)
    with (
        open_peer(new_namespace()) as node,
        closing(DispatcherNode(node, service)),
    ):
        yield node, service


def request(ride_id):
    return Request(ride_id, 0, (0, 0), (5, 5))


@pytest.fixture(scope="module")
def long_past():
    """Three old rides are still open, and more have ended since than DDS keeps."""
    with dispatcher() as (node, service):
        # Or the rides would end at time zero, and the first tick would forget them as too old.
        service.dispatcher.set_time(time.time())
        for ride_id in "abc":
            service.dispatcher.handle_request(request(ride_id))
        for batch in range(120):
            for number in range(50):
                service.dispatcher.handle_request(Cancellation(f"{batch}.{number}"))
            spin_until(node, lambda: not service.dispatcher._ledger.changed_rides)
        yield node


@pytest.mark.parametrize("topic", [topics.RIDE_STATUS, topics.FLEET_STATUSES], ids=lambda t: t.name)
def test_a_late_subscriber_learns_every_open_ride_without_the_whole_past(long_past, topic):
    received = collect(long_past, topic)

    def ride_ids():
        ids = (message.ride_id for message in received)
        return {one for some in ids for one in ([some] if isinstance(some, str) else some)}

    spin_until(long_past, lambda: received and received[-1].ride_id[-1] == "c")
    assert set("abc") <= ride_ids() and "0.0" not in ride_ids()
    assert len(received) <= topic.publisher_depth + 6


def test_the_present_state_can_be_asked_for_in_pages(long_past):
    first = call(long_past, srv.GetRides, "get_rides", limit=2)
    rest = call(long_past, srv.GetRides, "get_rides", start=first.next_start)
    assert (first.rides.ride_id, first.open_rides) == (["a", "b"], 3)
    assert (rest.rides.ride_id, rest.next_start) == (["c"], 0)
    named = call(long_past, srv.GetRides, "get_rides", ride_ids=["0.0", "?"]).rides
    assert (named.ride_id, list(named.state)) == (["0.0"], [11])
    assert (
        "at most 5,000" in call(long_past, srv.GetRides, "get_rides", ride_ids=["a"] * 5001).refusal
    )


def test_amod_status_lists_the_open_rides(long_past, capsys, monkeypatch):
    monkeypatch.setattr("amod_dispatch.ros.dispatcher.state_services.MOST_RIDES", 2)
    with spinning(long_past):
        options = ["--namespace", long_past.get_namespace(), "--timeout", "90"]
        assert main(["status", "--all", *options]) == 0
    assert capsys.readouterr().out.split()[-6:] == ["a", "WAITING", "b", "WAITING", "c", "WAITING"]


def test_a_burst_shares_its_commits_however_slow_the_disk(tmp_path):
    commits = []

    class SlowJournal(Journal):
        def write(self, changes):
            if changes.rides:
                commits.append(len(changes.rides))
                time.sleep(0.03)
            super().write(changes)

    with closing(SlowJournal(tmp_path / "j", 1000)) as journal, dispatcher(journal) as (node, _):
        statuses, requests = collect(node, topics.RIDE_STATUS), topics.REQUESTS.advertise(node)
        spin_until(node, requests.get_subscription_count)
        for number in range(1000):
            requests.publish(messages.to_request(request(f"r{number}"), "map"))
        spin_until(node, lambda: len(statuses) == 1000)
    assert len(commits) < 200


def test_no_timer_runs_on_the_system_clock():
    with dispatcher() as (node, service):
        Heartbeat(node).start(service)
        assert {timer.clock.clock_type for timer in node.timers} == {ClockType.STEADY_TIME}
