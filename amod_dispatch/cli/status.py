"""Show a running dispatcher's vehicles and open rides."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_fleet_flags, require_ros

_MOST_ROWS = 20


def configure(parser: ArgumentParser) -> None:
    add_fleet_flags(parser, listen_s=0.2)
    parser.add_argument(
        "--all", action="store_true", help=f"Show every row, not {_MOST_ROWS} at most."
    )


def run(options: Namespace) -> int:
    require_ros()
    from amod_dispatch.ros.tools.session import join
    from amod_dispatch.ros.tools.status import describe

    with join(options.namespace, options.timeout) as node:
        print(describe(node, None if options.all else _MOST_ROWS, options.listen, options.timeout))
    return 0
