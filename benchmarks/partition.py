"""Runs the two nodes in two network namespaces, and cuts the link between them for 30 s.

Run as root with: python -m benchmarks.partition
The namespaces have no other link, and Fast DDS is limited to UDP, so nothing can go around it.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from amod_dispatch.ros import topics
from amod_dispatch.ros.simulator.node import SimulatorNode
from benchmarks.rehearsal import FOR_FLEET, dispatcher_command, fleet, mishandled_rides

CUT_AT_S, CUT_S, MOST_S = 30.0, 30.0, 600.0
IN_FLIGHT_S = 0.5
UDP_ONLY = """<?xml version="1.0"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor><transport_id>udp</transport_id><type>UDPv4</type></transport_descriptor>
  </transport_descriptors>
  <participant profile_name="udp_only" is_default_profile="true"><rtps>
    <userTransports><transport_id>udp</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
  </rtps></participant>
</profiles>
"""


def ip(command: str) -> str:
    return subprocess.run(
        ["ip", *command.split()], check=True, capture_output=True, text=True
    ).stdout


def main() -> int:
    names = depot, street, switch = [
        f"amod-{os.getpid()}-{end}" for end in ("depot", "street", "switch")
    ]
    with ExitStack() as stack:
        for name in names:
            ip(f"netns add {name}")
            stack.callback(ip, f"netns delete {name}")
            ip(f"-n {name} link set lo up")
        # Without addresses of its own, the switch sends no packets of its own.
        ip(f"-n {switch} link add bridge0 type bridge mcast_snooping 0")
        ip(f"-n {switch} link set bridge0 addrgenmode none")
        ip(f"-n {switch} link set bridge0 up")
        for host, name in enumerate((depot, street), 1):
            ip(f"-n {name} link add wire type veth peer name port{host} netns {switch}")
            ip(f"-n {switch} link set port{host} addrgenmode none master bridge0")
            ip(f"-n {switch} link set port{host} up")
            ip(f"-n {name} address add 10.77.0.{host}/30 dev wire")
            ip(f"-n {name} link set wire up")
        folder = Path(stack.enter_context(TemporaryDirectory()))
        (folder / "udp.xml").write_text(UDP_ONLY)
        environment = os.environ | {
            "FASTRTPS_DEFAULT_PROFILES_FILE": str(folder / "udp.xml"),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        }
        environment.pop("ROS_LOCALHOST_ONLY", None)
        inside = [sys.executable, "-m", "benchmarks.partition", str(folder), *names]
        return subprocess.call(["ip", "netns", "exec", street, *inside], env=environment)


def run_fleet_side(folder: str, depot: str, street: str, switch: str) -> int:
    def packets() -> int:
        links = (json.loads(ip(f"-n {name} -s -j link show wire")) for name in (depot, street))
        return sum(link[0]["stats64"]["rx"]["packets"] for link in links)

    command = ["ip", "netns", "exec", depot]
    command += dispatcher_command(journal=Path(folder, "journal.sqlite"), **FOR_FLEET)
    with fleet(end="07:20", time_scale=10) as (node, run), subprocess.Popen(command) as dispatcher:
        received_s: list[float] = []
        for topic in (topics.FLEET_GOALS, topics.HEARTBEAT):
            topic.subscribe(node, lambda _: received_s.append(time.monotonic()))
        steps, started_s = SimulatorNode(node, run).steps(), time.monotonic()

        def run_until(seconds: float) -> float:
            for _ in steps:
                if time.monotonic() > started_s + seconds:
                    break
            return time.monotonic()

        try:
            run_until(CUT_AT_S)
            ip(f"-n {switch} link set port1 nomaster")
            cut_s, before = run_until(CUT_AT_S + IN_FLIGHT_S), packets()
            open_rides = len(run.simulator.record.riders) - run.simulator.record.ended
            mended_s, crossed = run_until(CUT_AT_S + IN_FLIGHT_S + CUT_S), packets() - before
            ip(f"-n {switch} link set port1 master bridge0")
            run_until(MOST_S)
        finally:
            dispatcher.terminate()

    received, mishandled = (
        sum(cut_s < at_s < mended_s for at_s in received_s),
        mishandled_rides(run),
    )
    again_s = min((at_s - mended_s for at_s in received_s if at_s > mended_s), default=float("inf"))
    print(f"Before the cut: {before} packets, and {open_rides} rides open")
    print(f"During the {mended_s - cut_s:.0f} s cut: {crossed} packets, {received} messages")
    print(f"The dispatcher was heard again after {again_s:.1f} s")
    print(f"{run.simulator.total_rides} rides, {len(mishandled)} lost or served twice", *mishandled)
    return int(bool(crossed or received or mishandled or not open_rides))


if __name__ == "__main__":
    raise SystemExit(run_fleet_side(*sys.argv[1:]) if sys.argv[1:] else main())
