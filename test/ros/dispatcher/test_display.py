import json
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest
import yaml
from std_msgs.msg import Header

from amod_dispatch.drawing.picture import Picture
from amod_dispatch.protocol import Poses, Report, Request
from amod_dispatch.record.activity import Activity
from amod_dispatch.ros import topics
from amod_dispatch.ros.dispatcher.markers import fleet_markers
from amod_dispatch.ros.dispatcher.node import DispatcherNode
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.service import Service
from test.ros.peers import collect, new_namespace, open_peer, spin_until
from test.support import ROOT


@contextmanager
def dispatching(policy=None):
    maker = (lambda context: policy) if policy else "horizon"
    scenario = Scenario.load("handoff", {"tick_s": 0.1, "policy": maker})
    service = Service(scenario)
    with (
        open_peer(new_namespace()) as node,
        closing(DispatcherNode(node, service)),
    ):
        poses = Poses(["taxi"], np.array([[10.0, 20.0]]), np.zeros(1))
        request = Request("ride", time.time(), (300.0, 400.0), (0.0, 0.0))
        service.dispatcher.handle_report(Report(time.time(), [request], [], poses))
        yield node


def shown(array):
    return {
        (marker.ns, marker.id): [(point.x, point.y) for point in marker.points]
        for marker in array.markers
        if marker.action == marker.ADD
    }


def test_markers_are_built_only_while_someone_subscribes(monkeypatch):
    built, build = [], Picture.of
    monkeypatch.setattr(Picture, "of", lambda dispatcher: built.append(1) or build(dispatcher))
    with dispatching() as node:
        plans = collect(node, topics.FLEET_GOALS)
        spin_until(node, lambda: len(plans) > 5)
        assert not built

        ground, fleets = collect(node, topics.GROUND_MARKERS), []
        subscription = topics.FLEET_MARKERS.subscribe(node, fleets.append)
        spin_until(node, lambda: ground and fleets and len(shown(fleets[-1])) == 3)
        assert len(shown(ground[0])["regions", 1]) == 4
        assert shown(fleets[-1]) == {
            ("riders", 0): [(300, 400)],
            ("vehicles", Activity.FETCHING): [(10, 20)],
            ("goals", Activity.FETCHING): [(10, 20), (300, 400)],
        }
        assert {marker.header.frame_id for marker in fleets[-1].markers} == {"map"}

        node.destroy_subscription(subscription)
        plans.clear()
        spin_until(node, lambda: len(plans) > 3)
        del plans[:], built[:]
        spin_until(node, lambda: len(plans) > 5)
        assert not built


def test_a_policy_whose_prices_are_broken_does_not_stop_the_dispatcher():
    class Odd:
        price_s = "dear"

        def plan(self, snapshot):
            return snapshot.plan

    with dispatching(Odd()) as node:
        reports, _ = collect(node, topics.DIAGNOSTICS), collect(node, topics.FLEET_PICTURE)
        spin_until(node, lambda: any("cannot draw" in r.status[0].message for r in reports))


def test_the_picture_has_a_price_for_each_region():
    with dispatching() as node:
        ground, pictures = collect(node, topics.GROUND_PICTURE), collect(node, topics.FLEET_PICTURE)
        spin_until(node, lambda: ground and pictures)
    assert len(json.loads(pictures[0].data)["priceS"]) == len(json.loads(ground[0].data)["cells"])


def test_a_planned_handoff_is_marked_at_its_stop():
    scenario = Scenario.load("handoff", {})
    pictures = map(Picture.of, ticks(Run(scenario)))
    picture = next(picture for picture in pictures if len(picture.handoffs))
    (stop,) = shown(fleet_markers(Header(), picture, 1000))["handoffs", 0]
    assert stop == pytest.approx(scenario.site.stops[1])


def test_the_rviz_configuration_names_the_marker_topics():
    manager = yaml.safe_load((ROOT / "config/fleet.rviz").read_text())["Visualization Manager"]
    latched = {
        display["Topic"]["Value"]: display["Topic"]["Durability Policy"] == "Transient Local"
        for display in manager["Displays"]
    }
    assert latched == {t.name: t.latched for t in (topics.GROUND_MARKERS, topics.FLEET_MARKERS)}
