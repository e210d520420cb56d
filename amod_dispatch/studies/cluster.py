"""Runs many simulations on Dask: in local processes, or on the workers of a scheduler."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tqdm import tqdm

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.record.runs_table import RunResult
from amod_dispatch.scenario.input_files import files_of
from amod_dispatch.settings import Settings
from amod_dispatch.studies.finished_runs import code_hash
from amod_dispatch.studies.input_files import pack, unpacked
from amod_dispatch.studies.local_cluster import local_cluster
from amod_dispatch.studies.worker import make_run

_CONNECT_S = 15
_WORKERS_DIED = "every worker that tried it died, perhaps for lack of memory"


class Cluster(ExitStack):
    """A connection to Dask workers, which is opened only once there is something to run."""

    def __init__(
        self, scheduler: str | None = None, jobs: int | None = None, verbose: bool = True
    ) -> None:
        super().__init__()
        self._scheduler, self._jobs, self._verbose = scheduler, jobs, verbose
        self._client: Any = None
        self._sent: dict[Path, Any] = {}

    def run(self, runs: Mapping[int, Settings]) -> Iterator[tuple[int, RunResult]]:
        """Yields each run's number and result as it ends. A failure is raised after the others."""
        if not runs:
            return
        client, failures = self._client or self._connect(len(runs)), {}
        from distributed import KilledWorker, as_completed

        numbers = {
            client.submit(*self._task(run.with_absolute_paths()), pure=False, priority=-n): n
            for n, run in runs.items()
        }
        ended = as_completed(numbers, loop=client.loop)
        if self._verbose:
            ended = tqdm(ended, total=len(runs), unit=" runs", leave=False, disable=None)
        for future in ended:
            try:
                yield (number := numbers.pop(future)), future.result()
            except (InputError, RunError) as error:
                failures[number] = error
            except KilledWorker:
                failures[number] = RunError(_WORKERS_DIED)
            except (CancelledError, OSError):
                if future.status == "error":
                    raise
                raise RunError("the Dask scheduler has gone away") from None
        if failures:
            raise _explained(runs, failures)

    def _task(self, settings: Settings) -> tuple[Any, ...]:
        if not self._scheduler:
            return make_run, settings
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(Sending l|L)arge")
            for path in files_of(settings).values():
                if path not in self._sent:
                    # Scattered data is lost with its worker. A task's result is made again.
                    self._sent[path] = self._client.submit(bytes, pack(path), pure=False)
        files = {name: self._sent[path] for name, path in files_of(settings).items()}
        return _run_remotely, settings, files, code_hash()

    def _connect(self, runs: int) -> Any:
        if not find_spec("distributed"):
            raise RunError("studies need Dask: pip install 'dask[distributed]'")
        from dask.system import CPU_COUNT

        enter = self.enter_context
        workers = min(self._jobs or CPU_COUNT, max(runs, 2))
        local_address = None if self._scheduler else enter(local_cluster(workers))
        # Importing takes a second, in which the local cluster is starting.
        from distributed import Client

        # Dask logs a traceback for what is reported here in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            self.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        address = local_address() if local_address else self._scheduler
        try:
            self._client = enter(Client(address, timeout=_CONNECT_S, set_as_default=False))
        except (OSError, ValueError) as error:
            raise RunError(f"no Dask scheduler answers at {address}: {error}") from None
        if self._verbose and not self._client.nthreads():
            tqdm.write("Waiting for a worker to join the scheduler")
        return self._client


def _run_remotely(settings: Settings, files: dict[str, bytes], code: str) -> RunResult:
    if code != code_hash():
        raise RunError("a worker has a different version of amod_dispatch")
    with unpacked(settings, files) as local:
        return make_run(local)


def _explained(runs: Mapping[int, Settings], failures: Mapping[int, Exception]) -> Exception:
    run, error = runs[min(failures)], failures[min(failures)]
    message = (
        f"{len(failures)} of {len(runs)} runs failed. The first has {run.policy_name}, "
        f"{run.vehicles} vehicles and seed {run.seed}: {error}"
    )
    return InputError(message) if isinstance(error, InputError) else RunError(message)
