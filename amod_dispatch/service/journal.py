"""The journal: an SQLite file that keeps the dispatcher's state over a restart."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.saved_state import Controls, Saved, SavedRide
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.io.write_files import partial_path

FORMAT = 2
"""The journal's format. Format 1 only lacks rides' aliases, so the first write upgrades it."""
_APPLICATION_ID = int.from_bytes(b"AMOD", "big")
_SCHEMA = f"""
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {FORMAT};
    CREATE TABLE controls (
        only INTEGER PRIMARY KEY CHECK (only = 1), now_s REAL, fields TEXT NOT NULL, crc INTEGER
    );
    CREATE TABLE rides (id TEXT NOT NULL UNIQUE, ended_s REAL, fields TEXT NOT NULL, crc INTEGER);
    CREATE INDEX rides_by_end ON rides (ended_s);
"""
_PUT_RIDE = """
    INSERT INTO rides VALUES (?, ?, ?, ?) ON CONFLICT (id) DO UPDATE
    SET ended_s = excluded.ended_s, fields = excluded.fields, crc = excluded.crc
"""
_TRIM_ENDED_RIDES = """
    DELETE FROM rides WHERE ended_s IS NOT NULL AND rowid <= (SELECT max(rowid) FROM rides) - ?
    AND ended_s < (SELECT ended_s FROM rides ORDER BY ended_s DESC LIMIT 1 OFFSET ?)
"""
_WRITES_PER_TRIM = 1000


class Journal:
    def __init__(self, path: Path | None, retention_s: float) -> None:
        """Opens or creates a journal, and locks it until closed. With no path it is in memory."""
        self._path = path
        self._retention_s = retention_s
        self._controls: Controls | None = None
        self._writes = 0
        with self._errors(InputError, "cannot be opened"):
            if path and not os.path.lexists(path):
                _create(path)
            if path and not path.stat().st_size:
                raise sqlite3.DatabaseError("it is empty")
            self._database = sqlite3.connect(path or ":memory:", timeout=0)
            try:
                self._lock_and_check()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._database.close()

    def read(self) -> Saved:
        with self._errors(InputError, "is damaged"):
            saved = Saved()
            for now_s, *text in self._database.execute("SELECT now_s, fields, crc FROM controls"):
                epoch, paused, withdrawn, out = (_decode(*text)[key] for key in Controls._fields)
                saved = Saved(now_s, Controls(epoch, paused, tuple(withdrawn), tuple(out)))
            rows = self._database.execute("SELECT * FROM rides ORDER BY ended_s, rowid")
            saved.rides = [SavedRide(id_, ended_s, _decode(*text)) for id_, ended_s, *text in rows]
        return saved

    def write(self, changes: Saved) -> None:
        """Writes the changes in one commit, and returns once they are on disk."""
        if not changes.rides and changes.controls == self._controls:
            return
        database, now_s = self._database, changes.now_s or 0.0
        with self._errors(RunError, "cannot be written"), database:
            controls = now_s, *_encode(changes.controls._asdict())
            database.execute("REPLACE INTO controls VALUES (1, ?, ?, ?)", controls)
            rides = ((ride.id, ride.ended_s, *_encode(ride.fields)) for ride in changes.rides)
            database.execute("DELETE FROM rides WHERE ended_s < ?", [now_s - self._retention_s])
            database.executemany(_PUT_RIDE, rides)
            if not self._writes:
                database.execute(f"PRAGMA user_version = {FORMAT}")
            if self._writes % _WRITES_PER_TRIM == 0:
                database.execute(_TRIM_ENDED_RIDES, [limits.ENDED_RIDES] * 2)
        self._controls, self._writes = changes.controls, self._writes + 1

    def _lock_and_check(self) -> None:
        database = self._database
        if not self._path:
            database.executescript(_SCHEMA)
        # A rollback journal, unlike a write-ahead log, leaves every commit in the one file.
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT;"
        )
        application, version, health = (
            database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "integrity_check")
        )
        if application != _APPLICATION_ID:
            raise sqlite3.DatabaseError("it is not a dispatcher's journal")
        if not 1 <= version <= FORMAT:
            raise sqlite3.DatabaseError(
                f"it has format {version}, and this version reads 1 to {FORMAT}"
            )
        if health != "ok":
            raise sqlite3.DatabaseError(f"it is damaged: {' '.join(health.split())[:100]}")

    @contextmanager
    def _errors(self, kind: type[Exception], problem: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            if "database is locked" in str(error):
                raise kind(f"the journal {self._path} is in use by another dispatcher") from None
            raise kind(f"the journal {self._path} {problem} ({error})") from None


def _create(path: Path) -> None:
    """Creates an empty journal atomically, so that a crash never leaves a half-made file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(path.parent)
    try:
        with closing(sqlite3.connect(partial)) as database:
            database.executescript(f"BEGIN; {_SCHEMA} COMMIT;")
        if not path.exists():
            partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _encode(fields: dict[str, Any]) -> tuple[str, int]:
    """A record's JSON and its checksum. SQLite checks only its own structure, not the data."""
    text = json.dumps(fields, separators=(",", ":"))
    return text, zlib.crc32(text.encode())


def _decode(text: str, crc: int) -> dict[str, Any]:
    if zlib.crc32(str(text).encode()) != crc:
        raise sqlite3.DatabaseError("a record does not match its checksum")
    return json.loads(text)
