"""Caches results by array row, since policies ask about the same places at every tick."""

from collections.abc import Callable

import numpy as np

from amod_dispatch.arrays import Floats


class RowCache:
    """Wraps a function from rows of numbers to rows of `width` numbers, to compute only new rows.

    Once it holds more than `most` rows it starts afresh. Threads may share it.
    """

    def __init__(self, function: Callable[[Floats], Floats], width: int, most: int = 10**5) -> None:
        self._function = function
        self._width = width
        self._most = most
        self._known: dict[bytes, bytes] = {}

    def __call__(self, questions: Floats) -> Floats:
        if len(questions) > self._most:
            return self._function(questions)
        if len(self._known) > self._most:
            self._known = {}
        known, keys = self._known, _as_bytes(questions)
        if new := [key for key in keys if key not in known]:
            answers = self._function(_as_rows(new, questions.shape[1]))
            known.update(zip(new, _as_bytes(answers), strict=True))
        return _as_rows([known[key] for key in keys], self._width)


def _as_bytes(rows: Floats) -> list[bytes]:
    rows = np.ascontiguousarray(rows, float)
    packed: list[bytes] = rows.view(f"V{rows.itemsize * rows.shape[1]}").ravel().tolist()
    return packed


def _as_rows(packed: list[bytes], width: int) -> Floats:
    return np.frombuffer(bytearray().join(packed)).reshape(-1, width)
