"""Makes one run of a study on a Dask worker, and returns the little that is worth keeping."""

import warnings
from typing import TYPE_CHECKING

from amod_dispatch.errors import InputWarning
from amod_dispatch.program import gc_tuning
from amod_dispatch.settings import Settings

if TYPE_CHECKING:
    from amod_dispatch.record.runs_table import RunResult


def make_run(settings: Settings) -> "RunResult":
    # These are imported late, or they would delay the scheduler, which imports this module too.
    from amod_dispatch.record.digest import Digest
    from amod_dispatch.record.runs_table import RunResult
    from amod_dispatch.runs.in_process import run_to_end
    from amod_dispatch.scenario.scenario import Scenario

    with gc_tuning(), warnings.catch_warnings():
        # The study has read the same files, and has given their warnings once.
        warnings.simplefilter("ignore", InputWarning)
        run = run_to_end(Scenario(settings))
        log = run.log(run.finish())
        hour, journey_s = log.rides.requested_s // 3600, log.rides.arrival_s - log.rides.requested_s
        arrived = journey_s >= 0
        by_hour_s = {int(h): journey_s[arrived & (hour == h)].mean() for h in set(hour[arrived])}
        return RunResult({}, log.summary, Digest.of(log), by_hour_s)
