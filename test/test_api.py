import datetime
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from amod_dispatch import api
from amod_dispatch.policies.nearest import Nearest
from test.cli.test_solve import PROBLEM
from test.support import read_table

LAB = {"scenario": "lab", "policy": "nearest", "end": "09:05"}
TRIPS = "pickup_datetime,pickup_x,pickup_y,dropoff_x,dropoff_y\n" + "".join(
    f"2012-03-19 09:{k:02}:00,{k},0,{k},300\n" for k in range(12)
)
# It has no guard, and makes two policy classes that have one name.
SCRIPT = """
import gc, json, logging, os, signal, sys
import distributed
from amod_dispatch.api import compare, size
from amod_dispatch.policies.nearest import Nearest

def idle_for(delay_s):
    class Late(Nearest):
        def plan(self, snapshot):
            is_due = snapshot.now_s >= 9 * 3600 + delay_s
            return super().plan(snapshot) if is_due else snapshot.plan.copy()
    return Late

def state():
    levels = [logging.getLogger(name).level for name in ("", "distributed", "distributed.client")]
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    return [gc.get_threshold(), list(sys.path), dict(os.environ), os.listdir(), levels, handlers]

before, lab = state(), {"scenario": "lab", "end": "09:05", "seeds": 1, "jobs": 1}
runs = compare(policies=["nearest", idle_for(0), idle_for(600)], **lab).runs
assert state() == before
fleet = size(policy=idle_for(0), mean_wait_s=40, out="sized", **lab).vehicles
print(json.dumps([list(runs["policy"]), list(runs["mean_wait_s"]), fleet]))
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_run_has_the_tables_of_its_folder_which_only_out_writes(tmp_path, capfd):
    run = api.simulate(**LAB)
    assert not list(tmp_path.iterdir())
    written = api.simulate(**LAB, out=Path("run"))
    assert capfd.readouterr() == ("", "")
    assert written.summary == json.loads(Path("run/summary.json").read_text())
    for name, table in (("trips", run.trips), ("legs", run.legs)):
        rows = read_table(Path("run", f"{name}.csv"))
        assert list(table) == list(rows[0])
        for column, values in table.items():
            cells = np.array([row[column] for row in rows], dtype=values.dtype).tolist()
            assert values.tolist() == pytest.approx(cells, abs=1e-3)


def test_python_values_a_class_and_another_thread_give_the_same_rides():
    text = api.simulate(**LAB, vehicles="2", vehicle_starts="1,2,3,4", date="2012-03-19")
    typed = {
        "policy": Nearest,
        "end": datetime.time(9, 5),
        "vehicles": np.int64(2),
        "vehicle_starts": np.array([1, 2, 3, 4]),
        "date": datetime.date(2012, 3, 19),
    }
    with ThreadPoolExecutor() as pool:
        run = pool.submit(api.simulate, "lab", verbose=True, **typed).result()
    np.testing.assert_equal((run.trips, run.legs), (text.trips, text.legs))


def test_a_simulation_needs_no_dask_plotly_or_ros_and_leaves_the_process_as_it_was():
    Path("mine.py").write_text("from amod_dispatch.policies.nearest import Nearest")
    code = f"""
import gc, multiprocessing, sys, threading
sys.path.remove("")
sys.modules.update(dict.fromkeys(["dask", "distributed", "plotly", "rclpy"]))
from amod_dispatch.api import RunError, compare, simulate
def state():
    method = multiprocessing.get_start_method(allow_none=True)
    return [gc.get_threshold(), list(sys.path), threading.active_count(), method]
before = state()
print(simulate(**{LAB | {"policy": "mine:Nearest"}}).summary["mean_wait_s"])
assert state() == before
try:
    compare("lab")
except RunError as error:
    print(error)
"""
    wait_s, error = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert float(wait_s) == api.simulate(**LAB).summary["mean_wait_s"]
    assert "need Dask" in error


def test_a_plain_script_compares_and_sizes_its_own_policies():
    Path("script.py").write_text(SCRIPT)
    ran = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert ran.stderr == ""
    names, (nearest_s, prompt_s, late_s), fleet = json.loads(ran.stdout)
    assert len(set(names)) == 3
    assert nearest_s == prompt_s < late_s
    waits_s = {
        int(r["vehicles"]): float(r["mean_wait_s"]) for r in read_table(Path("sized/runs.csv"))
    }
    assert waits_s[fleet] <= 40 < waits_s[fleet - 1]
    assert not Path("sized/finished").exists()


@pytest.mark.parametrize(
    ("function", "keywords", "message"),
    [
        (api.simulate, {"vehicels": 3}, "unknown keyword 'vehicels'; did you mean 'vehicles'"),
        (api.simulate, {"senario": "lab"}, "did you mean 'scenario'"),
        (api.simulate, {"vehicles": -5}, "setting vehicles: expected a whole number"),
        (api.simulate, {"start": 7}, "setting start: expected a time"),
        (api.simulate, {"scenario": 3}, "scenario: expected a name or a path"),
        (api.simulate, {"policy": dict}, "must be a class with a plan"),
        (api.simulate, {"time_scale": 2}, "time_scale: only the ROS nodes read it"),
        (api.compare, {"policy": "nearest"}, "did you mean 'policies'"),
        (api.compare, {"policies": []}, "policies: the list is empty"),
        (api.compare, {"policies": "nearst"}, "did you mean 'nearest'"),
        (api.compare, {"vehicles": np.array([3, 0])}, "vehicles: expected a whole number"),
        (api.compare, {"seeds": 0}, "seeds: expected a whole number"),
        (api.compare, {"jobs": "all"}, "jobs: expected a whole number"),
        (api.size, {}, "give a target"),
        (api.size, {"mean_wait": 60}, "did you mean 'mean_wait_s'"),
        (api.size, {"mean_wait_s": 0}, "mean_wait_s: expected a number"),
        (api.size, {"mean_wait_s": 60, "vehicles": 3}, r"vehicles: size\(\) does not take it"),
        (api.fit, {}, "set trips"),
        (api.fit, {"trips": "t.csv", "policy": "nearest"}, r"policy: fit\(\) does not take it"),
    ],
)
def test_bad_input_is_named_before_anything_is_written(tmp_path, function, keywords, message):
    with pytest.raises(api.InputError, match=message):
        function(**keywords, out="out")
    assert not list(tmp_path.iterdir())


def test_a_fit_can_be_simulated_with_or_without_its_files(tmp_path):
    Path("t.csv").write_text(TRIPS.replace("pickup_datetime", "booked"))
    file = {"trips": "t.csv", "columns": {"pickup_time": "booked"}}
    fitted = api.fit(**file, coordinates="metres")
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"] and fitted.scenario is None
    assert fitted.demand["requests_per_h"][9] == pytest.approx(12)
    replayed = api.simulate(**file, **fitted.settings, policy="nearest").summary
    assert (replayed["completed"], replayed["vehicles"]) == (12, fitted.settings["vehicles"])

    written = api.fit(**file, coordinates="metres", out="city")
    by_file = api.simulate(written.scenario, policy="nearest")
    by_keywords = api.simulate(**written.settings, policy="nearest")
    np.testing.assert_equal(by_file.trips, by_keywords.trips)


def test_a_problem_may_be_a_dict_or_keywords():
    solution = api.solve(PROBLEM, passengers=[(1, 2, 1)], vehicles=np.array([1, 0, 0]))
    np.testing.assert_equal(solution.rebalance, {"region": [0], "next_region": [1], "count": [1]})
    assert list(solution.carry) == ["region", "destination", "next_region", "count"]
    assert api.solve(**PROBLEM, method="ilp").objective == 1.01
    with pytest.raises(api.InputError, match="did you mean 'rounded'"):
        api.solve(PROBLEM, method="round")
