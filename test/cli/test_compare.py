import json
from importlib.util import find_spec

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.record.runs_table import read_runs
from test.support import read_table

LABELS = "scenario", "policy", "vehicles", "seed"


def test_it_runs_what_simulate_would_on_the_same_requests(tmp_path, capfd):
    common = ["--end", "07:05", "--out", str(tmp_path)]
    grid = ["--policies", "nearest,matching", "--vehicles", "10", "20", "--seeds", "2"]
    assert main(["compare", *grid, "--jobs", "1", *common]) == 0
    assert capfd.readouterr().out.count("±") == 4 * 4 + 2
    runs = {(r["policy"], r["vehicles"], r["seed"]): r for r in read_table(tmp_path / "runs.csv")}
    assert len(runs) == 8
    assert len({(seed, run["requests"]) for (*_, seed), run in runs.items()}) == 2
    rows = read_runs(tmp_path)
    assert {frozenset(row.labels) for row in rows} == {frozenset(LABELS)}
    for row in rows:
        _, riders, total_s = row.digest.waits_by_minute.sum(axis=0)
        assert total_s / riders == pytest.approx(row.summary["mean_wait_s"], abs=0.01)
    report = (tmp_path / "report.html").read_bytes()
    assert main(["report", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").read_bytes() == report
    assert (tmp_path / "comparison.png").exists() == bool(find_spec("matplotlib"))

    assert (
        main(["simulate", "--policy", "matching", "--vehicles", "20", "--seed", "1", *common]) == 0
    )
    alone = json.loads((tmp_path / "summary.json").read_text())
    assert float(runs["matching", "20", "1"]["mean_wait_s"]) == alone["mean_wait_s"]


@pytest.mark.parametrize(
    "arguments",
    [["--policies", "best"], ["--vehicles", "10,x"], ["--seeds", "0"], ["--history", "none.csv"]],
)
def test_bad_input_is_refused_before_any_run(tmp_path, capfd, arguments):
    assert main(["compare", *arguments, "--out", str(tmp_path / "out")]) == 2
    assert len(capfd.readouterr().err.splitlines()) == 1
    assert not (tmp_path / "out").exists()
