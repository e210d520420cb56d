import numpy as np

from amod_dispatch.record.digest import Digest
from amod_dispatch.record.runs_table import RunResult
from amod_dispatch.settings import Settings
from amod_dispatch.studies.finished_runs import FinishedRuns


def test_a_run_is_known_by_its_files_contents_and_not_their_places(tmp_path):
    for name, content in (("a", "1"), ("b", "1"), ("c", "2")):
        (tmp_path / name).write_text(content)
    a, b, c = (Settings(trips=tmp_path / name, out=tmp_path / name) for name in "abc")
    finished = FinishedRuns(tmp_path / "finished")
    finished.write(a, RunResult({}, {"requests": 3}, Digest(*np.zeros((4, 0))), {7: 60.0}))
    assert (finished.read(b).summary, finished.read(b).journey_by_hour_s) == (
        {"requests": 3},
        {7: 60},
    )
    assert finished.read(c) is finished.read(Settings(trips=tmp_path / "a", seed=1)) is None
