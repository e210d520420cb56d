"""Find the smallest fleet that meets a mean or a 95th-percentile wait."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_scenario_flags, add_study_flags, api_keywords, number
from amod_dispatch.errors import InputError


def configure(parser: ArgumentParser) -> None:
    for flag, wait in (("--mean-wait", "mean"), ("--p95-wait", "95th-percentile")):
        text = f"The {wait} wait may be this long."
        parser.add_argument(flag, type=number(0.001, 10**7), metavar="S", help=text)
    add_study_flags(parser)
    add_scenario_flags(parser, leave_out=["vehicles"])


def run(options: Namespace) -> int:
    from amod_dispatch.api import size

    if not (options.mean_wait or options.p95_wait):
        raise InputError("give a target with --mean-wait or --p95-wait")
    size(mean_wait_s=options.mean_wait, p95_wait_s=options.p95_wait, **api_keywords(options))
    return 0
