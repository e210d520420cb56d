"""Parses the command line and runs a subcommand, which only then imports its heavy libraries."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from amod_dispatch import cli
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.program import exit_status, gc_tuning

_COMMANDS = {
    name: import_module(f"{cli.__name__}.{name}")
    for _, name, _ in iter_modules(cli.__path__)
    if name not in ("__main__", "main", "options")
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import PackageNotFoundError, version

        try:
            # pip and colcon both copy it from package.xml.
            print("amod", version("amod_dispatch"))
        except PackageNotFoundError:
            raise RunError("the package is not installed; its version is in package.xml") from None
        parser.exit()


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="amod", description="Dispatches a fleet of self-driving taxis.")
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="Print the version.")
    commands = parser.add_subparsers(title="commands", dest="command", required=True)
    for name, module in _COMMANDS.items():
        # Abbreviations would break whenever a later release added a similar flag.
        doc = module.__doc__
        module.configure(commands.add_parser(name, help=doc, description=doc, allow_abbrev=False))
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    def work() -> int:
        options = make_parser().parse_args(arguments)
        with gc_tuning():
            return _COMMANDS[options.command].run(options)

    return exit_status("amod", work)
