import signal
import subprocess

import numpy as np
import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.protocol import Poses, Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from test.browser import HOSTILE, chromium, count_of, drawing, expect, opened
from test.ros.peers import (
    PATIENCE_S,
    collect,
    new_namespace,
    node_command,
    open_peer,
    running,
    spin_until,
)
from test.support import AMOD


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def address_of(process):
    label, address = process.stdout.readline().split()
    assert label == "Live"
    assert address.startswith("http://127.0.0.1:")
    return address


def test_the_page_changes_during_a_demo(browser, tmp_path):
    command = [*AMOD, "demo", "--watch", "--port", "0", "--out", tmp_path]
    with (
        running(command, stdout=subprocess.PIPE) as demo,
        opened(browser, address_of(demo)) as page,
    ):
        expect(page.locator("#status")).to_have_text("Live")
        expect(page.locator("#figures")).to_contain_text("Vehicles50")
        time, before = page.inner_text("#clock"), drawing(page)
        expect(page.locator("#clock")).not_to_have_text(time)
        expect(count_of(page, "Carrying")).not_to_have_text("0")
        assert drawing(page) != before
        expect(page.locator("#dearest button")).to_have_count(3)
        demo.send_signal(signal.SIGINT)
        expect(page.locator("#status")).to_have_text("Ended")
        assert demo.wait(PATIENCE_S) == 1
    assert (tmp_path / "report.html").exists()


def test_watching_a_real_fleet_shows_its_queue_and_stale_vehicles_as_text(browser):
    namespace = new_namespace()
    settings = {"scenario": "handoff", "tick_s": 0.2, "silence_timeout_s": 2, "journal": "off"}
    watch = [*AMOD, "watch", "--namespace", namespace, "--port", "0"]
    with (
        open_peer(namespace) as peer,
        running(node_command("dispatcher", namespace, **settings)),
        running(watch, stdout=subprocess.PIPE) as watcher,
        opened(browser, address_of(watcher)) as page,
    ):
        odometry = topics.ODOM.of("taxi_1").advertise(peer)
        fleet, requests = topics.FLEET_STATE.advertise(peer), topics.REQUESTS.advertise(peer)

        def report():
            header = messages.to_header(peer.get_clock().now().nanoseconds / 1e9, "map")
            odometry.publish(messages.to_odometry(header, "taxi_1", (0.0, 0.0), 0.0))
            poses = Poses([HOSTILE], np.ones((1, 2)), np.zeros(1))
            fleet.publish(fleet_messages.to_fleet_state(header, poses, []))

        spin_until(peer, lambda: "Vehicles2" in page.text_content("#figures"), report)
        expect(page.locator("#stale button")).to_have_count(2)
        expect(page.locator("#stale")).to_contain_text(f"{HOSTILE}silent for")
        expect(page.locator("#stale")).to_contain_text("taxi_1")

        def book():
            for ride_id in (HOSTILE, "=1+1"):
                requests.publish(messages.to_request(Request(ride_id, 0, (9, 9), (90, 9)), "map"))

        spin_until(peer, lambda: page.locator("#queue button").count() == 2, book)
        expect(page.locator("#queue")).to_contain_text("=1+1")
        page.locator("#queue button", has_text=HOSTILE).press("Enter")
        expect(page.locator("#story")).to_contain_text(f"Ride {HOSTILE}")
        expect(page.locator("#story")).to_contain_text("No vehicle is free.")
        assert page.locator("b:not(#legend b)").count() == 0

        watcher.send_signal(signal.SIGSTOP)
        plans = collect(peer, topics.FLEET_GOALS)
        spin_until(peer, lambda: len(plans) > 8)
        watcher.send_signal(signal.SIGCONT)
        watcher.send_signal(signal.SIGINT)
        assert watcher.wait(PATIENCE_S) == 0


@pytest.mark.parametrize("flags", [["--port", "70000"], ["--namespace", "a b"]])
def test_bad_flags_get_one_line(capfd, flags):
    assert main(["watch", *flags]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert flags[0] in line
