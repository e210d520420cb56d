"""Opens a trip file, as text or Parquet, and reads it a few thousand rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Ints
from amod_dispatch.demand.trip_files.columns import ROLES, Layout, column_names, find_layout
from amod_dispatch.errors import InputError, needs_extra
from amod_dispatch.io.files import open_text
from amod_dispatch.io.read_tables import TextTable
from amod_dispatch.settings import Settings

_TEXT_ROWS, _PARQUET_ROWS = 4000, 20_000
_UNITS_PER_S = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


@dataclass(frozen=True)
class Batch:
    """Some rows of a file, whose columns are made into lists of text only when asked for."""

    header: Sequence[str]
    lines: Ints
    """Each row's line in the file. Parquet has no lines, so there it is the row's number."""
    cells: Callable[[int], list[str]]
    """Gives the cells of the column at a position."""

    def take(self, rows: Ints) -> "Batch":
        """The batch with only the given rows, which are in ascending order."""
        if len(rows) == len(self.lines):
            return self

        def cells(column: int) -> list[str]:
            return list(map(self.cells(column).__getitem__, rows.tolist())) if len(rows) else []

        return Batch(self.header, self.lines[rows], cells)

    def quote(self, row: int, column: int) -> str:
        """Words where a cell is and what it holds, for a message."""
        text = self.cells(column)[row].strip()
        return f"line {self.lines[row]}, where {self.header[column].strip()} is {text!r:.60}"


@contextmanager
def open_batches(path: Path, settings: Settings) -> Iterator[tuple[Layout, Iterator[Batch]]]:
    """Opens a trip file as its layout and its batches."""
    with open_text(path) as file:
        head = file.buffer.peek(5)  # type: ignore[attr-defined]
        if head.startswith(b"<?xml"):
            raise InputError("it is XML, and not a table; from MATSim, give output_trips.csv")
        if head.startswith(b"PAR1"):
            yield from _open_parquet(path, settings)
            return
        table = TextTable(file, ROLES, lambda cells: column_names(cells, settings))
        layout = find_layout(table.header, settings)
        batches = (Batch(table.header, *batch) for batch in table.batches(_TEXT_ROWS))
        yield replace(layout, without_thousands=table.without_thousands), batches


def _open_parquet(path: Path, settings: Settings) -> Iterator[tuple[Layout, Iterator[Batch]]]:
    with needs_extra("parquet", "reading Parquet"):
        import pyarrow
        import pyarrow.parquet
    try:
        # Unbuffered, a file of one huge row group would be read whole.
        with pyarrow.parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            layout = find_layout(file.schema_arrow.names, settings)
            yield layout, _parquet_batches(file, layout)
    except (pyarrow.ArrowException, KeyError) as error:
        raise InputError(f"not a readable Parquet file ({error!s:.200})") from None


def _parquet_batches(file: Any, layout: Layout) -> Iterator[Batch]:
    used, first = sorted({layout.header[column] for column in layout.columns}), 1
    for records in file.iter_batches(_PARQUET_ROWS, columns=used, use_threads=False):
        lines = np.arange(first, first := first + len(records))
        yield Batch(layout.header, lines, _text_getter(records, layout.header))


def _text_getter(records: Any, header: Sequence[str]) -> Callable[[int], list[str]]:
    def cells(column: int) -> list[str]:
        values = records[header[column]]
        if str(values.type).startswith("duration"):
            counts = values.cast("int64").to_numpy(zero_copy_only=False)
            return list(map(_clock_text, (counts / _UNITS_PER_S[values.type.unit]).tolist()))
        if values.type == "double":
            # pandas makes floats of ids if one is missing, and long ones would get an exponent.
            with suppress(ValueError):
                values = values.cast("int64")
        try:
            return values.cast("string").fill_null("").to_pylist()
        except (NotImplementedError, ValueError):  # Lists and raw bytes have no cast to text.
            return ["" if value is None else str(value) for value in values.to_pylist()]

    return cells


def _clock_text(seconds: float) -> str:
    """A span as h:mm:ss, which needs no unit. Empty if it is missing or negative."""
    if not seconds >= 0:
        return ""
    minutes, seconds = divmod(round(seconds, 3), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
