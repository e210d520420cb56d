"""Fit a demand model to a trip file, and write a scenario that draws from it."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_flag, given_settings
from amod_dispatch.settings import DECLARED


def configure(parser: ArgumentParser) -> None:
    add_flag(parser, DECLARED["trips"], required=True, help="The trips to fit.")
    add_flag(parser, DECLARED["out"], required=True, help="The folder for the scenario's files.")
    for name in ("coordinates", "date_order", "grid_angle_deg", "speed_m_per_s", "stop_time_s"):
        add_flag(parser, DECLARED[name])
    parser.add_argument("--credit", default="", help="Whose data this is, to keep in the model.")


def run(options: Namespace) -> int:
    from amod_dispatch.scenario.fit import fit_scenario

    print(fit_scenario(given_settings(options), options.credit))
    return 0
