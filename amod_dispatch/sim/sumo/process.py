"""Starts SUMO in a folder of its own, and sees that it ends."""

import os
import shutil
import subprocess
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from amod_dispatch.errors import InputError, RunError, needs_extra

_POLL_S = 0.02
_GRACE_S = 5.0
_PORTS_TRIED = 5
"""How many TraCI ports are tried, since another program can take one before SUMO does."""


class SumoProcess:
    def __init__(self) -> None:
        with needs_extra("sumo", "simulating in SUMO"):
            import sumo
            import traci
        self._home, self._traci = sumo.SUMO_HOME, traci
        self.folder = Path(mkdtemp(prefix="amod-sumo-"))
        self._children: list[subprocess.Popen[bytes]] = []
        self.close = weakref.finalize(self, _clean_up, self._children, self.folder)

    def run(self, options: list[str]) -> None:
        """Runs SUMO to its end, without a TraCI connection."""
        if self._start(options).wait():
            raise RunError(f"SUMO stopped: {self._logged_error()}")

    def connect(self, options: list[str]) -> Any:
        """Starts SUMO, and returns a TraCI connection once it has loaded its files."""
        for _ in range(_PORTS_TRIED):
            port = self._traci.getFreeSocketPort()
            child = self._start([*options, "--remote-port", str(port)])
            while child.poll() is None:
                with suppress(OSError, self._traci.FatalTraCIError):
                    traci = self._traci.connection.Connection("127.0.0.1", port, None, None, False)
                    traci.getVersion()
                    return traci
                time.sleep(_POLL_S)
            if "socket" not in self._logged_error():
                raise InputError(f"SUMO cannot load it: {self._logged_error()}")
        raise RunError(f"SUMO stopped: {self._logged_error()}")

    @contextmanager
    def explaining_failure(self) -> Iterator[None]:
        """Turns the errors of TraCI calls into a RunError with SUMO's own reason."""
        try:
            yield
        except self._traci.TraCIException as error:
            raise RunError(f"SUMO refused an order: {error}") from None
        except (OSError, self._traci.FatalTraCIError):
            raise RunError(f"SUMO stopped: {self._logged_error()}") from None

    def _start(self, options: list[str]) -> subprocess.Popen[bytes]:
        with (self.folder / "log").open("wb") as log:
            # In its own session SUMO misses Ctrl-C, and so can answer the run's last TraCI calls.
            child = subprocess.Popen(
                [Path(self._home, "bin", "sumo"), *options],
                cwd=self.folder,
                env=os.environ | {"SUMO_HOME": self._home},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._children.append(child)
        return child

    def _logged_error(self) -> str:
        lines = (self.folder / "log").read_text(errors="replace").splitlines()
        errors = (line.removeprefix("Error: ") for line in lines if line.startswith("Error: "))
        return next(errors, "it gave no reason")[:300]


def _clean_up(children: list[subprocess.Popen[bytes]], folder: Path) -> None:
    for child in children:
        child.kill()
        child.wait(_GRACE_S)
    shutil.rmtree(folder, ignore_errors=True)
