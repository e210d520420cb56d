"""Measures a burst of requests, and a late client after a long day, on a dispatcher with a journal.

Run with: python -m benchmarks.busy_day
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from rclpy.node import Node

from amod_dispatch.msg import RideStatus
from amod_dispatch.protocol import Cancellation, Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.ros.process import local_discovery, open_node, spin_for, spin_until
from amod_dispatch.ros.timers import steady_timer
from benchmarks.rehearsal import NAMESPACE, ROS_ARGUMENTS, dispatcher_command

TICK_S, VEHICLES, BURST, STATUSES, BATCH = 1.0, 20, 2000, 500_000, 2000
OLD_CLIENT = f"""
from amod_dispatch.ros import process, topics
with process.open_node("old", {ROS_ARGUMENTS}) as node:
    heard = []
    topics.RIDE_STATUS.subscribe(node, heard.append)
    wanted = {{f"burst{{n}}" for n in range({BURST})}}
    while wanted:
        node.executor.spin_once(timeout_sec=1)
        wanted -= {{status.ride_id for status in heard[-1:]}}
    print(len(heard))
"""


class Client:
    """Parked vehicles, and a booking client that has been there all day."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.answered: set[str] = set()
        self.statuses = 0
        self._probes = 0
        self._requests = topics.REQUESTS.advertise(node)
        self._batches = topics.FLEET_REQUESTS.advertise(node)
        topics.RIDE_STATUS.subscribe_to_bursts(node, self._on_status)
        self._odometry = {f"v{n}": topics.ODOM.of(f"v{n}").advertise(node) for n in range(VEHICLES)}
        steady_timer(node, 0.1, self._publish_poses)

    def until(self, is_done: Callable[[], bool]) -> None:
        if not spin_until(self.node, is_done, 120):
            raise TimeoutError(f"only {self.statuses:,} statuses were heard")

    def book(self, ride_ids: list[str]) -> float:
        """Books the rides, and returns how long it took to have them all answered."""
        began_s = time.monotonic()
        for number, ride_id in enumerate(ride_ids):
            request = Request(ride_id, 0, (number % 900, number % 700), (5, 5))
            self._requests.publish(messages.to_request(request, "map"))
        self.until(lambda: self.answered.issuperset(reversed(ride_ids)))
        return time.monotonic() - began_s

    def make_history(self) -> None:
        """Books and cancels rides in batches, until a day's statuses have been published."""
        header = messages.to_header(0, "map")
        while self.statuses < STATUSES:
            ids = [f"past{self.statuses + number}" for number in range(BATCH)]
            for batch in [Request(i, 0, (9, 9), (5, 5)) for i in ids], list(map(Cancellation, ids)):
                self.answered.clear()
                self._batches.publish(fleet_messages.to_fleet_requests(header, batch))
                self.until(lambda ids=ids: self.answered.issuperset(reversed(ids)))

    def book_during(self, command: list[str]) -> tuple[float, float, str]:
        """How long the command took, the slowest booking meanwhile, and what it printed."""
        began_s, slowest_s = time.monotonic(), 0.0
        with TemporaryDirectory() as folder, Path(folder, "out").open("w+") as out:
            with subprocess.Popen(command, stdout=out) as process:
                while process.poll() is None:
                    self._probes += 1
                    slowest_s = max(slowest_s, self.book([f"probe{self._probes}"]))
                    spin_until(self.node, lambda: process.poll() is not None, 0.1)
            took_s = time.monotonic() - began_s
            out.seek(0)
            return took_s, slowest_s, out.read()

    def _on_status(self, status: RideStatus) -> None:
        self.answered.add(status.ride_id)
        self.statuses += 1

    def _publish_poses(self) -> None:
        header = messages.to_header(time.time(), "map")
        for row, (name, publisher) in enumerate(self._odometry.items()):
            publisher.publish(messages.to_odometry(header, name, (40 * row, 0), 0))


def measure(client: Client) -> bool:
    client.until(lambda: client.node.count_subscribers("v0/odom") > 0)
    spin_for(client.node, 3)
    burst_s = client.book([f"burst{number}" for number in range(BURST)])
    print(f"{BURST:,} requests at once were all answered in {burst_s:.2f} s", flush=True)

    client.make_history()
    print(f"After {client.statuses:,} statuses, with {BURST:,} old rides still open:")
    command = [sys.executable, "-m", "amod_dispatch.cli", "status", "--namespace", NAMESPACE]
    status_s, delay_s, printed = client.book_during([*command, "--all"])
    listed = sum(line.startswith("burst") for line in printed.splitlines())
    is_right = listed == BURST and "\npast" not in printed
    print(f"- amod status --all listed {listed:,} of them in {status_s:.2f} s")
    print(f"  The slowest booking meanwhile took {delay_s:.2f} s")
    old_s, old_delay_s, heard = client.book_during([sys.executable, "-c", OLD_CLIENT])
    print(f"- A late subscriber learnt them all in {old_s:.1f} s, from {int(heard):,} statuses")
    print(f"  The slowest booking meanwhile took {old_delay_s:.2f} s")
    return is_right and burst_s < 3 and status_s < 2 and max(delay_s, old_delay_s) < TICK_S


def main() -> int:
    os.environ.update(local_discovery())
    with TemporaryDirectory() as folder, open_node("client", ROS_ARGUMENTS) as node:
        command = dispatcher_command(journal=f"{folder}/j", tick_s=TICK_S, max_requests_per_s=10**5)
        with subprocess.Popen(command) as dispatcher:
            try:
                return int(not measure(Client(node)))
            finally:
                dispatcher.terminate()


if __name__ == "__main__":
    raise SystemExit(main())
