"""Run several policies and fleet sizes on the same requests and seeds."""

from argparse import ArgumentParser, Namespace
from typing import Any

from amod_dispatch.cli.options import add_scenario_flags, add_study_flags, api_keywords
from amod_dispatch.errors import InputError
from amod_dispatch.settings import DECLARED


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--policies",
        "--policy",
        nargs="+",
        default=["horizon,matching,nearest"],
        metavar="NAME",
        help="Policies, each measured against the first. Default: horizon matching nearest.",
    )
    parser.add_argument(
        "--vehicles",
        dest="fleets",
        nargs="+",
        default=[],
        metavar="N",
        help="Fleet sizes. Default: the scenario's.",
    )
    add_study_flags(parser)
    add_scenario_flags(parser, leave_out=["policy", "vehicles"])


def run(options: Namespace) -> int:
    from amod_dispatch.api import compare

    policies, fleets = _listed(options.policies, "policy"), _listed(options.fleets, "vehicles")
    compare(policies=policies, vehicles=fleets or None, **api_keywords(options))
    return 0


def _listed(words: list[str], name: str) -> list[Any]:
    """Parses a flag's values for the named setting. Spaces or commas may separate them."""
    setting, items = DECLARED[name], ",".join(words).replace(",", " ").split()
    if words and not items:
        raise InputError(f"{setting.flag}: the list is empty")
    return [setting.parse(item, setting.flag) for item in items]
