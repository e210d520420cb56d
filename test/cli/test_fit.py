import json

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.scenario.file import BUILT_IN
from test.support import read_table, shared_data


def test_a_fitted_scenario_runs_and_is_not_overwritten(tmp_path, capfd):
    rows = [f"2012-03-19 09:{k:02}:00,{k},0,{k},300\n" for k in range(60)]
    header = "pickup_datetime,pickup_x,pickup_y,dropoff_x,dropoff_y\n"
    (tmp_path / "t.csv").write_text(header + "".join(rows))
    fit = ["fit", "--trips", f"{tmp_path}/t.csv", "--coordinates", "metres", "--out", str(tmp_path)]
    assert main(fit) == 0
    assert "busiest from 09:00 with 60 requests an hour" in capfd.readouterr().out

    run = ["--scenario", f"{tmp_path}/scenario.yaml", "--policy", "nearest", "--out", str(tmp_path)]
    assert main(["simulate", *run]) == 0
    assert {float(row["requested_s"]) // 3600 for row in read_table(tmp_path / "trips.csv")} == {9}
    assert main(fit) == 2


def test_the_built_in_model_comes_from_the_first_of_march(tmp_path):
    trips = shared_data("trips/downtown-2012-03-01.csv")
    assert main(["fit", "--trips", str(trips), "--out", str(tmp_path)]) == 0
    fitted, shipped = (
        [sum(hour) for hour in json.loads(path.read_text())["rates_per_h"]]
        for path in (tmp_path / "demand.json", BUILT_IN / "downtown.json")
    )
    assert fitted == pytest.approx(shipped)
