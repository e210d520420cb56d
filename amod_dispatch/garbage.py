"""Keeps Python's cycle collector out of the tick."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collecting_sparingly() -> Iterator[None]:
    """A run holds millions of small objects, with few cycles among them. By default the collector
    walks them all again and again, for a tenth of the run's time and in pauses of up to a second.
    """
    usual = gc.get_threshold()
    gc.set_threshold(200_000, 1000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
