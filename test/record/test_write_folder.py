import json

import pytest

from amod_dispatch.io.write_tables import write_table
from amod_dispatch.record.run_log import Details, RunLog
from amod_dispatch.record.write_folder import write_run
from test.support import plain_scenario, read_table, simulate


def test_the_files_of_a_small_run(tmp_path):
    scenario = plain_scenario([(2, (100, 0), (100, 300))], [(0, 0)], policy="nearest")
    summary, record = simulate(scenario)
    log = RunLog.of(record, summary, Details(["v0"], scenario.starts))
    write_run(tmp_path, log, record.legs.columns(), scenario.frame)
    assert (tmp_path / "trips.csv").read_text() == (
        "request_id,status,requested_s,pickup_s,arrival_s,handoffs,"
        "origin_x,origin_y,destination_x,destination_y,source_id\n"
        "r0,completed,2.000,15.000,60.000,0,100.000,0.000,100.000,300.000,\n"
    )
    assert (tmp_path / "legs.csv").read_text() == (
        "vehicle_id,start_s,end_s,from_x,from_y,to_x,to_y,distance_m,request_id\n"
        "v0,5.000,15.000,0.000,0.000,100.000,0.000,100.000,\n"
        "v0,30.000,60.000,100.000,0.000,100.000,300.000,300.000,r0\n"
    )
    written = json.loads((tmp_path / "summary.json").read_text())
    expected = {"format": 1, "mean_wait_s": 13, "mean_journey_s": 58, "empty_share": 0.25}
    assert {key: written[key] for key in expected} == expected


@pytest.mark.parametrize("cell", ["plain", "", "a,b", 'a"b', "a\nb", "a\r\nb"])
def test_any_text_survives_a_long_table(tmp_path, cell):
    texts = ["x"] * 1500 + [cell] + ["y"] * 1500
    write_table(tmp_path / "t.csv", {"a": texts, "b": reversed(texts)})
    rows = [(row["a"], row["b"]) for row in read_table(tmp_path / "t.csv")]
    assert rows == list(zip(texts, reversed(texts), strict=True))
