"""Show a running dispatcher's vehicles and open rides."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.demo import require_ros
from amod_dispatch.settings.kinds import Number

_MOST_ROWS = 20


def configure(parser: ArgumentParser) -> None:
    add_fleet_flags(parser, listen_s=0.2)
    parser.add_argument("--all", action="store_true", help=f"Show over {_MOST_ROWS} rows.")


def run(options: Namespace) -> int:
    require_ros()
    from amod_dispatch.ros.tools.session import join
    from amod_dispatch.ros.tools.status import describe

    with join(options.namespace, options.timeout) as node:
        print(describe(node, None if options.all else _MOST_ROWS, options.listen, options.timeout))
    return 0


def add_fleet_flags(parser: ArgumentParser, listen_s: float | None = None) -> None:
    """For every command that talks to a running dispatcher."""
    parser.add_argument("--namespace", default="/", help="The dispatcher's. Default: /.")
    parser.add_argument(
        "--timeout",
        type=seconds,
        default=10.0,
        metavar="S",
        help="How long to wait for the dispatcher. Default: 10.",
    )
    if listen_s:
        parser.add_argument(
            "--listen",
            type=seconds,
            default=listen_s,
            metavar="S",
            help=f"How long to listen for vehicles. Default: {listen_s:g}.",
        )


def seconds(text: str) -> float:
    return Number(0.1, 10**7).parse(text)
