import json

import numpy as np
import pytest

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.cli.main import main
from amod_dispatch.scenario.file import BUILT_IN
from amod_dispatch.scenario.scenario import Scenario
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


def test_it_learns_the_streets_the_traffic_and_the_weekend(tmp_path, capfd):
    """Streets run at 10 degrees. Speed is 8 m/s, and half that at 08:00. Saturday is quiet."""
    random, rows = np.random.default_rng(0), ["time,from_x,from_y,to_x,to_y,trip_seconds"]
    for day, hour, count in ((2, 3, 800), (2, 8, 800), (3, 3, 100)):
        ends = random.uniform(0, 3000, (2, count, 2))
        seconds = StreetGrid(4 if hour == 8 else 8, 10).seconds(*ends)
        for row in np.column_stack([*ends, seconds]).tolist():
            rows.append(f"2012-03-0{day} 0{hour}:30," + ",".join(map(str, row)))
    (tmp_path / "t.csv").write_text("\n".join(rows))
    fit = ["fit", "--trips", f"{tmp_path}/t.csv", "--coordinates", "metres"]
    assert main([*fit, "--out", f"{tmp_path}/city"]) == 0
    assert "1,700 of 1,700 rows, from 2012-03-02 03:30:00 to 2012-03-03" in capfd.readouterr().out

    folder = (tmp_path / "city").rename(tmp_path / "moved")
    friday, saturday = (
        Scenario.load(f"{folder}/scenario.yaml", {"weekday": day}) for day in ("friday", "saturday")
    )
    speeds = friday.settings.speed_m_per_s * np.array(friday.settings.speed_by_hour)
    assert speeds[[3, 8]] == pytest.approx([8, 4], rel=0.03)
    assert friday.settings.grid_angle_deg == pytest.approx(10, abs=5)
    assert (len(friday.trips), len(saturday.trips)) == pytest.approx((1600, 100), rel=0.25)
    assert len(friday.make_policy().regions) == len(friday.site.stops) > 50


def test_a_city_on_the_date_line_is_fitted_and_run_in_one_piece(tmp_path):
    rows = [f"09:{k:02},179.99{k % 10},-16.8,-179.99{k % 7},-16.81" for k in range(30)]
    (tmp_path / "t.csv").write_text("\n".join(["time,from_lon,from_lat,to_lon,to_lat", *rows]))
    assert main(["fit", "--trips", f"{tmp_path}/t.csv", "--out", str(tmp_path)]) == 0
    run = ["--scenario", f"{tmp_path}/scenario.yaml", "--policy", "nearest", "--out", str(tmp_path)]
    assert main(["simulate", *run]) == 0
    legs = read_table(tmp_path / "legs.csv")
    assert all(179.9 < abs(float(leg["to_lon"])) <= 180 for leg in legs)
    assert max(float(leg["distance_m"]) for leg in legs) < 4000
