"""Run this module as a program to rewrite docs/reference.md from the commands and the API."""

import ast
import re
from argparse import SUPPRESS
from pathlib import Path

from amod_dispatch import api, errors
from amod_dispatch.cli.main import make_parser
from amod_dispatch.settings import DECLARED
from amod_dispatch.settings.ros import RosSettings
from test.support import ROOT

PAGE = ROOT / "docs" / "reference.md"
HEAD = """# Reference

<!-- Generated from the source by `python -m test.test_reference`. Do not edit. -->

The `amod` command's subcommands, and then the [Python API](#the-python-api).
`amod COMMAND --help` lists all of a command's options, and `amod --version` prints the version.
"""
API_HEAD = """## The Python API

These are all the names of `amod_dispatch.api`. [Python](python.md) is the guide. A table is a
dict of numpy arrays, one for each column.
"""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(
        f"| {' | '.join(c.replace('|', chr(92) + '|') for c in row)} |\n" for row in lines
    )


def usage(action):
    value = action.metavar or "|".join(action.choices or [action.dest.upper()])
    value = {0: "", "+": f"{value} ...", 2: " ".join(value)}.get(action.nargs, value)
    return f"`{' '.join(filter(None, [', '.join(action.option_strings), value]))}`"


def settings_taken(names, own_flags):
    def flags(chosen):
        return [f"`{s.flag}`" for s in map(DECLARED.get, sorted(chosen)) if s.flag not in own_flags]

    missing, ros = DECLARED.keys() - names, RosSettings.declared().keys()
    if len(names) < len(missing):
        return f"It also takes these [settings](settings.md): {', '.join(flags(names))}.\n"
    but = ["those of ROS", *flags(missing - ros)] if ros <= missing else flags(missing)
    return f"It also takes every [setting](settings.md) but {' and '.join(but)}.\n"


def command(name, parser):
    own = [action for action in parser._actions if action.required or action.default != SUPPRESS]
    settings = {action.dest for action in parser._actions if action not in own} - {"help"}
    yield f"## `amod {name}`\n\n{parser.description}\n"
    yield table(["Argument", "Meaning"], [[usage(action), action.help] for action in own])
    if settings:
        yield settings_taken(settings, {flag for action in own for flag in action.option_strings})


def function(node):
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    summary, arguments = ast.get_docstring(node).split("\n\nArgs:")
    rows = re.findall(r"^    (\w+): (.+(?:\n {8}.+)*)", arguments, re.MULTILINE)
    declared = [each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)]
    assert [name for name, _ in rows] == declared, f"{node.name} must document each argument"
    signature = f"{node.name}({ast.unparse(node.args)}) -> {ast.unparse(node.returns)}"
    yield f"### `{node.name}`\n\n`{signature}`\n\n{summary}\n"
    yield table(
        ["Argument", "Meaning"], [[f"`{name}`", " ".join(doc.split())] for name, doc in rows]
    )


def result(node):
    yield f"### `{node.name}`\n\n{ast.get_docstring(node)}\n"
    fields = zip(node.body[1::2], node.body[2::2], strict=True)
    rows = [
        [f"`{f.target.id}`", f"`{ast.unparse(f.annotation)}`", d.value.value] for f, d in fields
    ]
    if rows:
        yield table(["Field", "Type", "Meaning"], rows)


def page():
    parts = [HEAD]
    (commands,) = make_parser()._subparsers._group_actions
    for name, parser in commands.choices.items():
        parts += command(name, parser)
    parts.append(API_HEAD)
    # From the source's text, which reads the same in every version of Python.
    trees = [ast.parse(Path(module.__file__).read_text("utf-8")) for module in (api, errors)]
    public = [n for tree in trees for n in tree.body if getattr(n, "name", "") in api.__all__]
    for kind, describe in ((ast.FunctionDef, function), (ast.ClassDef, result)):
        parts += [part for node in public if isinstance(node, kind) for part in describe(node)]
    return "\n".join(parts)


def test_the_reference_is_that_of_the_source():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m test.test_reference"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
