"""Finds the subcommand. Each imports its heavy libraries only when it runs."""

import argparse
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from amod_dispatch import cli
from amod_dispatch.errors import InputError
from amod_dispatch.program import exit_status, gc_tuning

_COMMANDS = {
    name: import_module(f"{cli.__name__}.{name}")
    for _, name, _ in iter_modules(cli.__path__)
    if name not in ("__main__", "main", "options")
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="amod", description="Dispatches a fleet of self-driving taxis.")
    commands = parser.add_subparsers(title="commands", dest="command", required=True)
    for name, module in _COMMANDS.items():
        # Abbreviations would break whenever a later release added a similar flag.
        module.configure(
            commands.add_parser(
                name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
            )
        )

    def work() -> int:
        options = parser.parse_args(arguments)
        with gc_tuning():
            return _COMMANDS[options.command].run(options)

    return exit_status("amod", work)
