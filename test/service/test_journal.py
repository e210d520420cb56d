import resource
import signal
import sqlite3
from contextlib import closing

import pytest

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.service.journal import Journal
from test.dispatch.desk import Desk


@pytest.fixture
def path(tmp_path):
    return tmp_path / "depot" / "journal.sqlite"


def fill(path):
    """One ride that has ended, one in a handoff, and one waiting."""
    desk = Desk(journal=Journal(path, 1000))
    desk.board("done", "a")
    desk.report("a", "ALIGHTED")
    desk.board("x'); DROP TABLE rides; --", "a")
    desk.plan(set_down={"a": (500, 0)})
    desk.plan(b="x'); DROP TABLE rides; --")
    desk.book("é", no_handoff=True)
    desk.dispatcher.withdraw("b", True)
    desk.dispatcher.paused = True
    desk.collect()
    desk.journal.close()
    return desk


def test_a_restart_resumes_every_ride(path):
    fill(path)
    after = Desk(journal=Journal(path, 1000))
    assert [after.state(ride_id) for ride_id in after.statuses] == ["RIDING a", "WAITING"]
    assert after.goals("a") == ["HANDOFF x'); DROP TABLE rides; --"]
    assert after.commands["a"].epoch == 2
    assert (after.dispatcher.paused, after.snapshot().vehicles.id) == (True, ["a"])
    after.book("done")
    assert after.state("done") == "COMPLETED"
    after.journal.close()


def test_a_second_dispatcher_cannot_open_it(path):
    with closing(Journal(path, 1000)), pytest.raises(InputError, match="in use by another"):
        Journal(path, 1000)


def newer(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 3")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: path.write_bytes(b"rides" * 999), "not a database"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "malformed|damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"800.0", b"900.0")), "checksum"),
        (newer, "format 3"),
    ],
)
def test_a_damaged_file_is_refused_and_left_as_it_is(path, damage, message):
    fill(path)
    damage(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=rf"journal\.sqlite.*({message})"):
        Journal(path, 1000).read()
    assert path.read_bytes() == before


def test_when_the_disk_is_full_nothing_more_is_acknowledged(path, tmp_path):
    desk = Desk(journal=Journal(path, 1000))
    limits, handler = (
        resource.getrlimit(resource.RLIMIT_FSIZE),
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, limits[1]))
    try:
        with pytest.raises(RunError, match=r"journal\.sqlite cannot be written"):
            for number in range(1000):
                desk.book(str(number))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    desk.journal.close()
    assert [ride.id for ride in Journal(path, 1000).read().rides] == list(desk.statuses) != []


def test_ended_rides_are_kept_only_for_the_retention_time():
    desk = Desk(retention_s=100)
    for number in range(50):
        desk.board(str(number), "a")
        desk.report("a", "ALIGHTED")
        desk.wait(20, a=(0, 0))
    assert len(desk.journal.read().rides) <= 6 >= len(desk.dispatcher._ledger.ended)
