"""Show a running dispatcher's fleet on a live page, without changing anything."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_page_flags, checked_namespace, require_ros


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--namespace", help="The dispatcher's namespace. Default: /, or else the only one in use."
    )
    add_page_flags(parser)


def run(options: Namespace) -> int:
    namespace = options.namespace and checked_namespace(options.namespace)
    require_ros()
    from amod_dispatch.ros.tools.watch import watch

    return watch(namespace, options.host, options.port)
