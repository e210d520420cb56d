"""Book a ride on a running dispatcher and follow it, or cancel one."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from secrets import token_hex
from typing import TYPE_CHECKING

from amod_dispatch.cli.options import add_fleet_flags, number, require_ros, seconds
from amod_dispatch.errors import InputError

if TYPE_CHECKING:
    from amod_dispatch.protocol import Cancellation, Request


def configure(parser: ArgumentParser) -> None:
    for flag, name in (("--from", "origin"), ("--to", "destination")):
        parser.add_argument(
            flag,
            dest=name,
            nargs=2,
            type=number(-1e8, 1e8),
            metavar=("X", "Y"),
            help=f"The {name}, in metres in the map frame.",
        )
    parser.add_argument("--no-handoff", action="store_true", help="Stay in one vehicle.")
    parser.add_argument(
        "--max-wait", type=seconds, metavar="S", help="Give up if no vehicle has come by then."
    )
    parser.add_argument("--no-follow", action="store_true", help="Return once it is booked.")
    parser.add_argument("--cancel", metavar="RIDE_ID", help="Cancel this ride instead.")
    add_fleet_flags(parser)


def run(options: Namespace) -> int:
    request = _request(options)
    require_ros()
    from amod_dispatch.ros.tools.booking import Booking
    from amod_dispatch.ros.tools.session import join

    with join(options.namespace, options.timeout) as node:
        print(request.ride_id, flush=True)
        try:
            to_the_end = bool(options.cancel) or not options.no_follow
            return Booking(node, request).follow(options.timeout, to_the_end)
        except KeyboardInterrupt:
            cancel = ["--namespace", options.namespace, "--cancel", request.ride_id]
            print(
                f"The ride may go on. To end it: amod request {shlex.join(cancel)}", file=sys.stderr
            )
            return 1


def _request(options: Namespace) -> "Request | Cancellation":
    from amod_dispatch.protocol import Cancellation, Request

    places = options.origin, options.destination
    if options.cancel and not any(places):
        if not options.cancel.isprintable():
            raise InputError(f"--cancel: {options.cancel!r:.60} is not printable text")
        return Cancellation(options.cancel)
    if options.cancel or not all(places):
        raise InputError("give either --from X Y and --to X Y, or --cancel RIDE_ID")
    origin, destination = map(tuple, places)
    ride_id = f"ride-{token_hex(5)}"
    return Request(ride_id, 0.0, origin, destination, options.no_handoff, options.max_wait or 0.0)
