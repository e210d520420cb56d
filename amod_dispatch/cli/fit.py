"""Turn a trip file, with or without roads, into a scenario that can be edited."""

from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_flag, flag_texts
from amod_dispatch.errors import InputError
from amod_dispatch.scenario import fit_settings
from amod_dispatch.settings import DECLARED


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s --trips PATH --out PATH [OPTIONS]"
    add_flag(parser, DECLARED["trips"], required=True, help="The trips to fit.")
    add_flag(parser, DECLARED["out"], required=True, help="The folder for the scenario's files.")
    add_flag(parser, DECLARED["date"], help="Fit this day alone.")
    parser.add_argument("--credit", default="", help="Whose data this is, to keep in the model.")
    for title, names in fit_settings.BY_TITLE.items():
        group = parser.add_argument_group(title)
        for name in names:
            add_flag(group, DECLARED[name])


def run(options: Namespace) -> int:
    from amod_dispatch.api import fit

    if not (options.trips and options.out):
        raise InputError("both the trips and the folder to write to must be named")
    fit(credit=options.credit, verbose=True, **flag_texts(options))
    return 0
