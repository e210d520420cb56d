import json
import re
from dataclasses import replace

from amod_dispatch.cli.main import main
from amod_dispatch.pages.report import write_report
from amod_dispatch.record.recorder import LegLog
from amod_dispatch.record.run_log import RunLog
from amod_dispatch.record.write_folder import write_run
from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from test.browser import HOSTILE, count_of, drawing, expect, opened
from test.pages.runs import as_first_released, saved_run
from test.support import plain_scenario, read_table


def report(browser, folder):
    assert main(["report", str(folder)]) == 0
    return opened(browser, (folder / "report.html").as_uri())


def find(page, ride_id):
    page.fill("#ride-id", ride_id)
    page.press("#ride-id", "Enter")


def test_a_reader_moves_the_slider_plays_and_picks_a_ride(browser, tmp_path):
    assert main(["simulate", "--scenario", "handoff", "--out", str(tmp_path)]) == 0
    (changed,) = (row for row in read_table(tmp_path / "trips.csv") if row["handoffs"] == "1")
    with opened(browser, (tmp_path / "report.html").as_uri()) as page:
        expect(page.locator("#figures")).to_contain_text("Rides completed3of 3 requests")
        expect(page.locator(".chart .main-svg .xtitle")).to_have_count(6)
        assert "Wait (min)" in page.locator(".chart .ytitle").all_text_contents()

        page.press("#time", "Home")
        expect(page.locator("#clock")).to_have_text("08:00:00")
        before = drawing(page)
        page.select_option("#speed", "120")
        page.press("#time", "ArrowRight")
        expect(page.locator("#clock")).to_have_text("08:02:00")
        expect(count_of(page, "Carrying")).to_have_text("1")
        expect(count_of(page, "Riders waiting")).to_have_text("2")
        assert drawing(page) != before

        page.locator(".picks button", has_text="→").press("Enter")
        expect(page.locator("#story h2")).to_have_text(f"Ride {changed['request_id']}")
        page.locator(".steps li", has_text="down for a handoff").locator("button").click()
        page.select_option("#speed", "1")
        page.press("#time", "ArrowRight")
        expect(count_of(page, "Handoffs")).to_have_text("1")
        page.keyboard.press("Escape")
        expect(page.locator("#story")).to_be_empty()

        page.select_option("#speed", "1800")
        page.press("#time", " ")
        expect(page.locator("#time")).to_have_value(page.get_attribute("#time", "max"))
        expect(page.locator("#play")).to_have_text("Play")
        expect(count_of(page, "Idle")).to_have_text("2")


def test_a_click_on_a_rider_tells_why_they_waited(browser, tmp_path, without_charts):
    rides = [(0, (0, 0), (1000, 0)), (20, (500, 0), (0, 0))]
    saved_run(tmp_path, plain_scenario(rides, [(0, 0)], policy="nearest"))
    with report(browser, tmp_path) as page:
        page.fill("#time", "30")
        canvas = page.locator("#map [role=application]")
        box = canvas.bounding_box()
        canvas.click(position={"x": box["width"] / 2 - 14, "y": box["height"] / 2})
        expect(page.locator(".steps li")).to_have_text(
            [
                "00:00:20Asked to go to a place 500 m away. No vehicle was free.",
                "00:02:10v0 set off from 500 m away, after setting down r0.",
                "00:03:00v0 reached the rider, who had waited 2 min 40 s.",
                "00:04:05Arrived, 3 min 45 s after asking.",
            ]
        )
        before = drawing(page)
        canvas.press("+")
        assert drawing(page) != before
        expect(page.locator("#charts")).to_contain_text("pip install -U plotly")


def test_hostile_ids_stay_text_in_the_files_and_the_page(browser, tmp_path):
    scenario = Scenario.load("handoff", {})
    run = run_to_end(scenario)
    summary, record = {**run.finish(), "policy": HOSTILE}, run.simulator.record
    details = replace(run.log(summary).details, vehicle_ids=["=1+1", HOSTILE])
    names = {"v0": "=1+1", "v1": HOSTILE, "r0": HOSTILE, "r1": "=1+1", "r2": "@r", "": ""}
    for rider in record.riders.values():
        rider.request = rider.request._replace(ride_id=names[rider.request.ride_id])
    record.riders = {rider.request.ride_id: rider for rider in record.riders.values()}
    record.legs = LegLog(
        leg._replace(vehicle_id=names[leg.vehicle_id], ride_id=names[leg.ride_id])
        for leg in record.legs
    )
    record.rebalances[:] = [(0.0, "=1+1")]
    log = RunLog.of(record, summary, details)
    write_run(tmp_path, log, record.legs.columns(), scenario.frame)

    for name in ("trips.csv", "legs.csv", "events.csv"):
        cells = [cell for row in read_table(tmp_path / name) for cell in row.values()]
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    with report(browser, tmp_path) as page:
        assert HOSTILE in page.title()
        expect(page.locator("#rides")).to_contain_text(f"=1+1 → {HOSTILE}")
        for ride_id in (HOSTILE, "=1+1"):
            find(page, ride_id)
            expect(page.locator("#story h2")).to_have_text(f"Ride {ride_id}")
            expect(page.locator("#story")).to_contain_text("=1+1 reached the rider")
        assert page.locator("b:not(#legend b)").count() == 0


def test_faults_are_told_and_a_thinned_replay_says_so(
    browser, tmp_path, without_charts, monkeypatch
):
    log = saved_run(tmp_path, "faults", policy="nearest", end="07:30")
    cancelled = log.rides.id[log.rides.status.index("cancelled")]
    with report(browser, tmp_path) as page:
        find(page, cancelled)
        expect(page.locator("#story")).to_contain_text("The ride was cancelled")
        expect(page.locator("#notes")).to_be_empty()
        # This policy plans no handoffs, so a breakdown is what caused each.
        page.locator(".picks button", has_text="→").first.click()
        expect(page.locator("#story")).to_contain_text("set the rider down and left service")

    monkeypatch.setattr("amod_dispatch.pages.report.MOST_ROWS", 200)
    as_first_released(tmp_path)
    with report(browser, tmp_path) as page:
        expect(page.locator("#notes")).to_contain_text(re.compile(r"thinned to \d+ of \d+ vehic"))
        expect(page.locator("#notes")).to_contain_text("no events.csv")
        requests = json.loads((tmp_path / "summary.json").read_text())["requests"]
        expect(page.locator("#figures")).to_contain_text(f"of {requests} requests")


def test_a_run_that_was_stopped_before_it_began(browser, tmp_path):
    run = Run(Scenario.load("handoff", {}))
    write_report(tmp_path, run.save(tmp_path, run.finish()))
    with report(browser, tmp_path) as page:
        expect(page.locator("#notes")).to_contain_text("interrupted")
        assert "NaN" not in page.inner_text("main")
