"""Publishes what the live page and RViz draw, and only while someone subscribes."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Header, String

from amod_dispatch.drawing.ground import Ground
from amod_dispatch.drawing.picture import FORMAT, Picture
from amod_dispatch.io.json_arrays import rounded, to_json
from amod_dispatch.ros import topics
from amod_dispatch.ros.dispatcher.alerts import Alerts
from amod_dispatch.ros.dispatcher.markers import fleet_markers, ground_markers
from amod_dispatch.ros.graph import SubscriberWatch
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.service.service import Service

_PERIOD_S = 0.1
_MOST_ALARMS = 20
_SHARE_OF_TIME = 0.05
"""The most of the node's time that drawing may take, so a large fleet is drawn less often."""


class Display:
    def __init__(
        self, node: Node, service: Service, alerts: Alerts, figures: Callable[[], dict[str, Any]]
    ) -> None:
        """Starts drawing. `figures` gives the time of day and how long the last plan took."""
        self._name = node.get_fully_qualified_name()
        self._service = service
        self._alerts = alerts
        self._figures = figures
        # Without a stamp, RViz draws a marker whatever its own clock says.
        self._header = Header(frame_id=service.scenario.settings.map_frame)
        self._picture = topics.FLEET_PICTURE.advertise(node)
        self._markers = topics.FLEET_MARKERS.advertise(node)
        self._grounds: dict[Any, Callable[[Ground], Any]] = {
            topics.GROUND_PICTURE.advertise(node): self._ground_picture,
            topics.GROUND_MARKERS.advertise(node): partial(ground_markers, self._header),
        }
        self._watches = {publisher: SubscriberWatch(publisher) for publisher in self._grounds}
        self._ground: Future[Ground] | None = None
        self._due_s = 0.0
        steady_timer(node, _PERIOD_S, self._on_timer)

    def _on_timer(self) -> None:
        if time.monotonic() < self._due_s:
            return
        publishers = self._picture, self._markers, *self._grounds
        if not self._ground and any(each.get_subscription_count() for each in publishers):
            worker = ThreadPoolExecutor(1)
            self._ground = worker.submit(self._make_ground)
            worker.shutdown(wait=False)
        if not (self._ground and self._ground.done()):
            return
        started_s = time.thread_time()
        try:
            self._draw(self._ground.result())
        except Exception as error:
            # A policy's own regions or prices may be at fault. The fleet must go on.
            self._alerts.warn(f"cannot draw the fleet: {error!r:.200}")
        self._due_s = time.monotonic() + (time.thread_time() - started_s) / _SHARE_OF_TIME

    def _draw(self, ground: Ground) -> None:
        for publisher, message in self._grounds.items():
            if self._watches[publisher].has_new_subscriber():
                publisher.publish(message(ground))
        if not (self._picture.get_subscription_count() or self._markers.get_subscription_count()):
            return
        picture = Picture.of(self._service.dispatcher)
        if self._markers.get_subscription_count():
            self._markers.publish(fleet_markers(self._header, picture, ground.extent_m))
        if self._picture.get_subscription_count():
            alarms = self._service.dispatcher.alarms()
            content = {
                **picture.to_dict(ground.unit_m),
                **self._figures(),
                "priceS": rounded(self._service.price_s, 1),
                "isPaused": self._service.dispatcher.paused,
                "fallbacks": self._service.fallbacks,
                "alerts": [*alarms[:_MOST_ALARMS], *self._alerts.recent()],
            }
            self._picture.publish(String(data=to_json(content)))

    def _make_ground(self) -> Ground:
        scenario = self._service.scenario
        places = scenario.policy_context().places
        return Ground.around(places, self._service.stops, scenario.travel.streets)

    def _ground_picture(self, ground: Ground) -> String:
        content = {
            "format": FORMAT,
            "node": self._name,
            "policy": self._service.scenario.settings.policy_name,
            "policyStops": self._service.stops.tolist(),
            **ground.to_dict(),
        }
        return String(data=to_json(content))
