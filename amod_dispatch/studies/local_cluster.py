"""Runs a Dask scheduler and its workers on loopback, under a child process.

Started from the caller's own process, Dask would change its environment, and each worker would
run the caller's script again unless that had a `__main__` guard.
"""

import logging
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from amod_dispatch.errors import RunError
from amod_dispatch.io.write_files import write_text

_LOOPBACK = "127.0.0.1"
# The child gets the caller's sys.path, on which a user's policy may lie.
_CHILD = (
    f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import serve; serve(*sys.argv[1:3])"
)


@contextmanager
def local_cluster(workers: int) -> Iterator[Callable[[], str]]:
    """Starts Dask in a child process, and yields a function that waits for its address."""

    def address() -> str:
        while not (path := Path(scratch, "address")).exists():
            if child.poll() is not None:
                raise RunError(f"Dask failed to start, with status {child.returncode}")
            time.sleep(0.02)
        return path.read_text()

    with TemporaryDirectory() as scratch:
        command = [sys.executable, "-c", _CHILD, str(workers), scratch, *sys.path]
        child = subprocess.Popen(command, stdin=subprocess.PIPE)
        try:
            yield address
        finally:
            child.communicate()


def serve(workers: str, scratch: str) -> None:
    """Runs a Dask cluster until standard input closes, as it does however the parent ends."""
    # Ctrl-C is for the parent to handle. The workers inherit this.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import dask
    from distributed import LocalCluster

    dask.config.set({"distributed.admin.tick.limit": "1h"})
    # Without a dashboard nobody reads the profiler, which interrupts each run 100 times a second.
    dask.config.set({"distributed.worker.profile.enabled": False})
    logging.disable()
    with LocalCluster(
        n_workers=int(workers),
        threads_per_worker=1,
        memory_limit=0,
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        local_directory=scratch,
    ) as cluster:
        write_text(Path(scratch, "address"), cluster.scheduler_address)
        sys.stdin.read()
