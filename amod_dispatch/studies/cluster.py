"""Runs many simulations on Dask: in local processes, or on the workers of a scheduler."""

import logging
import os
import signal
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import current_thread, main_thread
from typing import Any

import dask
from distributed import Client, KilledWorker, LocalCluster, as_completed
from tqdm import tqdm

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.settings import Settings
from amod_dispatch.studies.fingerprints import code_fingerprint
from amod_dispatch.studies.input_files import Parcel, files_of, pack, unpacked
from amod_dispatch.studies.trials import Trial, run_trial

_LOOPBACK = "127.0.0.1"
_CONNECT_S = 15


class Cluster:
    """It starts, or connects, only once there is something to run."""

    def __init__(self, scheduler: str | None = None, jobs: int | None = None) -> None:
        self._scheduler = scheduler
        self._jobs = jobs or _cores()
        self._stack = ExitStack()
        self._client: Any = None
        self._parcels: dict[Path, Any] = {}

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, runs: Sequence[Settings]) -> Iterator[tuple[int, Trial]]:
        """Yields each run's index and trial as it ends. A failure is raised after the others."""
        if not runs:
            return
        client, failures = self._client or self._connect(len(runs)), []
        indices = {
            client.submit(
                *self._task(run.with_absolute_paths()), pure=False, priority=-index
            ): index
            for index, run in enumerate(runs)
        }
        ended = as_completed(indices, loop=client.loop)
        for future in tqdm(ended, total=len(runs), unit=" runs", leave=False, disable=None):
            index = indices.pop(future)
            try:
                trial = future.result()
            except (InputError, RunError, KilledWorker) as error:
                failures.append((index, error))
            except (CancelledError, OSError):
                if future.status == "error":
                    raise
                raise RunError("the Dask scheduler has gone away") from None
            else:
                yield index, trial
        if failures:
            raise _explained(runs, failures)

    def _task(self, settings: Settings) -> tuple[Any, ...]:
        if not self._scheduler:
            return run_trial, settings
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(Sending l|L)arge")
            for path in files_of(settings).values():
                if path not in self._parcels:
                    # Scattered data is lost with its worker. A task's result is made again.
                    self._parcels[path] = self._client.submit(Parcel, *pack(path), pure=False)
        parcels = {name: self._parcels[path] for name, path in files_of(settings).items()}
        return _run_remotely, settings, parcels, code_fingerprint()

    def _connect(self, runs: int) -> Any:
        enter = self._stack.enter_context
        enter(dask.config.set({"distributed.admin.tick.limit": "1h"}))
        # Dask logs a traceback for what is reported here in one line.
        for logger in ("distributed", "distributed.client"):
            logging.getLogger(logger).setLevel(logging.CRITICAL)
        address = self._scheduler or enter(_local_cluster(min(self._jobs, max(runs, 2))))
        try:
            self._client = enter(Client(address, timeout=_CONNECT_S, set_as_default=False))
        except (OSError, ValueError) as error:
            raise RunError(f"no Dask scheduler answers at {address}: {error}") from None
        if self._scheduler and not self._client.nthreads():
            tqdm.write("Waiting for a worker to join the scheduler")
        return self._client


def run_trials(runs: Sequence[Settings]) -> list[Trial]:
    """On this machine, in order."""
    with Cluster() as cluster:
        trials = dict(cluster.run(runs))
    return [trials[index] for index in range(len(runs))]


def _run_remotely(settings: Settings, parcels: dict[str, Parcel], fingerprint: str) -> Trial:
    if fingerprint != code_fingerprint():
        raise RunError("a worker has a different version of amod_dispatch")
    with unpacked(settings, parcels) as local:
        return run_trial(local)


def _explained(runs: Sequence[Settings], failures: list[tuple[int, Any]]) -> Exception:
    index, error = min(failures, key=lambda failure: failure[0])
    run = runs[index]
    cause = error
    if isinstance(error, KilledWorker):
        cause = "every worker that tried it died, perhaps for lack of memory"
    message = (
        f"{len(failures)} of {len(runs)} runs failed. The first has {run.policy}, "
        f"{run.vehicles} vehicles and seed {run.seed}: {cause}"
    )
    return InputError(message) if isinstance(error, InputError) else RunError(message)


@contextmanager
def _local_cluster(workers: int) -> Iterator[Any]:
    """Nothing listens beyond this host, and Ctrl-C reaches only this process."""
    with TemporaryDirectory() as scratch:
        with _ctrl_c_ignored():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=0,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
                local_directory=scratch,
            )
        with cluster:
            yield cluster


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """Processes that are started meanwhile go on ignoring it."""
    if current_thread() is not main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
