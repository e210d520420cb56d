import pytest

from amod_dispatch.cli.main import _COMMANDS, main


@pytest.mark.parametrize("command", [[], *([name] for name in _COMMANDS)], ids=" ".join)
def test_every_command_prints_its_help(command, capsys):
    with pytest.raises(SystemExit) as ended:
        main([*command, "--help"])
    assert ended.value.code == 0
    printed = capsys.readouterr().out
    assert printed.startswith(" ".join(["usage: amod", *command]))
    # What argparse prints for a stray "% s" in a help text.
    assert "option_strings" not in printed
