from importlib import metadata
from xml.etree import ElementTree

import pytest

from amod_dispatch.cli.main import _COMMANDS, main
from test.support import ROOT


@pytest.mark.parametrize("command", [[], *([name] for name in _COMMANDS)], ids=" ".join)
def test_every_command_prints_its_help(command, capsys):
    with pytest.raises(SystemExit) as ended:
        main([*command, "--help"])
    assert ended.value.code == 0
    printed = capsys.readouterr().out
    assert printed.startswith(" ".join(["usage: amod", *command]))
    # What argparse prints for a stray "% s" in a help text.
    assert "option_strings" not in printed


def test_the_version_is_that_of_package_xml(capsys):
    with pytest.raises(SystemExit) as ended:
        main(["--version"])
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert (ended.value.code, capsys.readouterr().out) == (0, f"amod {version}\n"), "reinstall"


def test_a_copy_that_is_not_installed_says_where_its_version_is(monkeypatch, capsys):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", absent)
    assert main(["--version"]) == 1
    assert "package.xml" in capsys.readouterr().err
