"""What every command and node does around its work: exit status, stop signals and GC tuning."""

import atexit
import gc
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from threading import Event
from typing import Any

from amod_dispatch.errors import InputError, InputWarning, RunError


def exit_status(program: str, work: Callable[[], int]) -> int:
    """Runs a program's work, and prints any error that users are meant to see as one line."""
    try:
        with _warnings_as_lines(program):
            return work()
    except (InputError, RunError, OSError) as error:
        print(f"{program}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print(f"{program}: interrupted", file=sys.stderr)
        return 1


@contextmanager
def _warnings_as_lines(program: str) -> Iterator[None]:
    """Prints each warning about the input as a plain line, without Python's file and line."""
    usual = warnings.formatwarning

    def format_warning(message: Warning | str, category: type[Warning], *rest: Any) -> str:
        if category is InputWarning:
            return f"{program}: warning: {message}\n"
        return usual(message, category, *rest)

    warnings.formatwarning = format_warning  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.formatwarning = usual


@contextmanager
def stop_signals() -> Iterator[Event]:
    """Turns Ctrl-C and SIGTERM into a flag, so that work stops between steps and not inside one."""
    stop = Event()
    before = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def gc_tuning() -> Iterator[None]:
    """Makes Python's cycle collector run rarely.

    A run holds millions of small objects, with few cycles among them. By default the collector
    walks them all again and again, for a tenth of the run's time and in pauses of up to a second.
    """
    usual = gc.get_threshold()
    gc.set_threshold(500_000, 1000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@cache
def exempt_imports_from_gc() -> None:
    """Keeps the cycle collector off all that exists so far. Only the first call acts.

    Python's exit walks every object several times, for a third of a second. What is imported
    later, such as numba, is walked just once, so that a policy's open files are still closed.
    """
    gc.freeze()
    atexit.register(gc.freeze)
    atexit.register(gc.collect)  # The last to be registered is the first to run.
