import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.pages.comparison import comparison_data
from amod_dispatch.record.digest import Digest, write_digests
from amod_dispatch.record.runs_table import read_runs
from test.browser import HOSTILE, expect, opened
from test.pages.runs import saved_run

STUDY = """scenario,policy,vehicles,price_weight,tick_s,seed,mean_wait_s,max_wait_s
town,horizon,10,0.5,10,0,100,301
town,horizon,10,0.5,10,1,200,302
town,horizon,10,1.0,10,1,300,303
town,horizon,10,1.0,10,0,150,304
port,horizon,10,1.0,10,0,,
"""


@pytest.mark.parametrize("text", [STUDY, STUDY.replace(",", ";").replace(".", ",")])
def test_runs_are_grouped_by_what_was_set_and_paired_by_seed(tmp_path, text):
    (tmp_path / "runs.csv").write_text(text)
    town, port = comparison_data(read_runs(tmp_path))["scenarios"]
    (case,) = town["cases"]
    first, second = case["results"]
    assert first["variant"].replace("0,5", "0.5") == "horizon, price_weight 0.5"
    assert first["figures"]["mean_wait_s"] == pytest.approx([150, 635.31], abs=0.01)
    assert second["waitChange"] == [0.5, 0]
    assert port["cases"][0]["results"][0]["figures"]["mean_wait_s"] == [None, None]


def test_the_page_shows_each_fleet_and_keeps_names_as_text(browser, tmp_path):
    digest = Digest.of(saved_run(tmp_path, "handoff"))
    names = [HOSTILE, "=1+1"]
    (tmp_path / "summary.json").unlink()
    (tmp_path / "runs.csv").write_text(
        "policy,vehicles,seed,mean_wait_s,empty_share,handoffs\n"
        f"{HOSTILE},2,0,40,0.3,1\n'=1+1,2,0,50,0.2,0\n{HOSTILE},3,0,30,0.3,0\n'=1+1,3,0,45,0.2,0\n"
    )
    write_digests(tmp_path, [({"policy": name, "vehicles": 2}, digest) for name in names])
    assert main(["report", str(tmp_path)]) == 0
    with opened(browser, (tmp_path / "report.html").as_uri()) as page:
        expect(page.locator("tbody tr").nth(1)).to_have_text("=1+150.020.00+25")
        expect(page.locator("figcaption")).to_have_text(names)
        expect(page.locator("#overview .chart").first.locator(".legendtext")).to_have_text(names)
        assert page.locator("b").count() == 0
        page.select_option("#case", "3 vehicles")
        expect(page.locator("#notes")).to_contain_text("digests.json")
        expect(page.locator("figcaption")).to_have_count(0)
