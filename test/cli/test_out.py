"""What every command that writes promises about the files in its folder."""

import resource
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.io.manifest import MANIFEST, read_manifest
from amod_dispatch.record.runs_table import TIMED_FIGURES, RunResult
from amod_dispatch.studies.cluster import Cluster
from test.support import contents

READING = "--trips day.csv --coordinates metres"
SIMULATE = f"simulate {READING} --policy nearest"
COMPARE = f"compare {READING} --policies nearest --vehicles 2"
SIZE = f"size {READING} --policy nearest --mean-wait 60"
WRITES = {
    SIMULATE: "trips.csv legs.csv events.csv summary.json details.json report.html",
    f"fit {READING}": "scenario.yaml stops.csv demand.json",
    COMPARE: "runs.csv digests.json report.html comparison.png",
    SIZE: "runs.csv digests.json report.html",
    "study s.yaml": "runs.csv digests.json report.html",
    "paper": "peak.csv day.csv paper.md paper.png",
}
OUT = Path("out")


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch, without_charts):
    monkeypatch.chdir(tmp_path)
    Path("day.csv").write_text("time_s,from_x,from_y,to_x,to_y\n0,0,0,40,50\n20,40,50,80,0\n")
    Path("s.yaml").write_text("settings: {trips: day.csv, coordinates: metres}")


@pytest.fixture
def instant_runs(monkeypatch):
    """Gives every run of a study the same figures at once, so that no cluster is started."""

    def run(_, runs):
        for index, settings in runs.items():
            summary = dict.fromkeys(TIMED_FIGURES, 1.0) | {"statuses": {}}
            yield index, RunResult({}, summary | {"vehicles": settings.vehicles or 1})

    monkeypatch.setattr(Cluster, "run", run)
    monkeypatch.setattr("amod_dispatch.studies.paper.EXAMPLES", {})


def amod(command):
    return main([*command.split(), "--out", "out"])


def assert_refused(capfd, command, message):
    before = contents(OUT)
    capfd.readouterr()
    assert amod(command) == 2
    printed, error = capfd.readouterr()
    assert not printed and message in error and len(error.splitlines()) == 1
    assert contents(OUT) == before


@pytest.mark.parametrize("command", WRITES)
def test_a_users_own_file_is_never_replaced(capfd, command):
    for name in WRITES[command].split():
        OUT.mkdir()
        (OUT / name).write_text("mine")
        assert_refused(capfd, command, f"amod: out/{name} ")
        shutil.rmtree(OUT)


@pytest.mark.parametrize("command", [SIMULATE, COMPARE, SIZE, f"fit {READING}"])
def test_an_input_is_never_replaced(capfd, command):
    OUT.mkdir()
    path = OUT / WRITES[command].split()[0]
    shutil.copy("day.csv", path)
    assert_refused(capfd, command.replace("day.csv", str(path)), f"{path} is an input")


def test_a_run_is_replaced_unless_it_is_read_or_was_edited(capfd):
    assert amod(SIMULATE) == amod(f"{SIMULATE} --vehicles 1") == main(["report", "out"]) == 0
    assert_refused(capfd, f"{SIMULATE} --history out/trips.csv", "out/trips.csv is an input")
    assert_refused(capfd, SIMULATE.replace("day", "out/trips"), "out/trips.csv is an input")
    with (OUT / "legs.csv").open("a") as file:
        file.write("\n")
    assert main(["report", "out"]) == 0
    assert_refused(capfd, SIMULATE, "out/legs.csv has changed since")
    (OUT / "report.html").write_text("mine")
    assert main(["report", "out"]) == 2
    assert (OUT / "report.html").read_text() == "mine"


def test_results_may_share_a_folder_with_the_roads_that_they_came_from():
    OUT.mkdir()
    (OUT / "nodes.csv").write_text("id,x,y\n1,0,0\n2,40,50\n3,80,0\n")
    (OUT / "edges.csv").write_text("from,to\n1,2\n2,3\n3,1\n")
    assert amod(f"{SIMULATE} --roads out") == amod(f"{SIMULATE} --roads out") == 0


def test_fitting_again_keeps_the_stops_that_it_is_given():
    assert amod(f"fit {READING}") == 0
    stops = (OUT / "stops.csv").read_bytes()
    (OUT / "scenario.yaml").unlink()
    assert amod(f"fit {READING} --stops out/stops.csv") == 0
    assert (OUT / "stops.csv").read_bytes() == stops


def test_a_study_leaves_nothing_of_the_one_before(instant_runs):
    assert amod(COMPARE) == amod(SIZE) == 0
    assert {path.name for path in OUT.iterdir()} == {*WRITES[SIZE].split(), "finished", MANIFEST}


@pytest.mark.parametrize("command", [COMPARE, "paper --seeds 1"])
def test_results_are_recognised_without_their_manifest(instant_runs, command):
    assert amod(command) == 0
    listed = read_manifest(OUT)
    (OUT / MANIFEST).unlink()
    assert read_manifest(OUT).keys() == listed.keys() == contents(OUT).keys()


@contextmanager
def file_size_limit(most_bytes):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    ("command", "most_bytes", "name"),
    [
        (SIMULATE, 100, "summary.json"),
        (SIMULATE, 30_000, "report.html"),
        (COMPARE, 30_000, "report.html"),
    ],
)
def test_a_failed_write_names_its_file_and_changes_nothing(
    capsys, instant_runs, command, most_bytes, name
):
    for _ in ("in a new folder", "over earlier results"):
        before = contents(Path())
        with file_size_limit(most_bytes):
            assert amod(f"{command} --vehicles 1") == 1
        assert capsys.readouterr().err == f"amod: out/{name}: cannot be written (File too large)\n"
        assert contents(Path()) == before
        assert amod(command) == 0
