"""Turn a trip file, with or without roads, into a scenario that can be edited."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_flag, given_settings
from amod_dispatch.settings import DECLARED
from amod_dispatch.settings.files import FileSettings

_FITTED = "grid_angle_deg", "speed_m_per_s", "speed_by_hour", "stops", "regions", "vehicles"
_PASSED_ON = (
    "coordinates",
    "origin",
    "roads",
    "service_area",
    "stops_for",
    "max_walk_m",
    "stop_time_s",
)


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s --trips PATH --out PATH [OPTIONS]"
    add_flag(parser, DECLARED["trips"], required=True, help="The trips to fit.")
    add_flag(parser, DECLARED["out"], required=True, help="The folder for the scenario's files.")
    add_flag(parser, DECLARED["date"], help="Fit this day alone.")
    parser.add_argument("--credit", default="", help="Whose data this is, to keep in the model.")
    for title, names in {
        FileSettings.title: list(FileSettings.declared()),
        "the city": _PASSED_ON,
        "fitted unless given": _FITTED,
    }.items():
        group = parser.add_argument_group(title)
        for name in names:
            add_flag(group, DECLARED[name])


def run(options: Namespace) -> int:
    from amod_dispatch.scenario.fit import fit_scenario

    print(fit_scenario(given_settings(options), options.credit))
    return 0
