"""Opens a trip file, CSV or Parquet, as rows of text."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any

from amod_dispatch.demand.columns import ROLES, Ends, Layout, column_names, find_layout
from amod_dispatch.errors import InputError, needs_extra
from amod_dispatch.io.files import open_text
from amod_dispatch.io.read_tables import TextTable

Rows = Iterator[Sequence[str]]


@contextmanager
def open_rows(path: Path, named: Mapping[str, str], first: Ends) -> Iterator[tuple[Layout, Rows]]:
    """Opens a trip file as its layout and its rows, which may be shorter than the header."""
    with open_text(path) as file:
        if file.buffer.peek(4).startswith(b"PAR1"):  # type: ignore[attr-defined]
            yield from _open_parquet(path, named, first)
            return
        table = TextTable(file, ROLES, lambda cells: column_names(cells, named, first))
        layout = find_layout(table.header, named, first)
        rows = map(itemgetter(1), table.rows)
        yield replace(layout, without_thousands=table.without_thousands), rows


def _open_parquet(
    path: Path, named: Mapping[str, str], first: Ends
) -> Iterator[tuple[Layout, Rows]]:
    with needs_extra("parquet", "reading Parquet"):
        import pyarrow
        import pyarrow.parquet
    try:
        # Unbuffered, a file of one huge row group would be read whole.
        with pyarrow.parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            layout = find_layout(file.schema_arrow.names, named, first)
            used = sorted({layout.header[column] for column in layout.where.values()})
            where = {role: used.index(layout.header[k]) for role, k in layout.where.items()}
            batches = file.iter_batches(columns=used, use_threads=False)
            rows = (
                zip(*(_as_text(batch[name]) for name in used), strict=True) for batch in batches
            )
            yield replace(layout, header=used, where=where), chain.from_iterable(rows)
    except (pyarrow.ArrowException, KeyError) as error:
        raise InputError(f"not a readable Parquet file ({error!s:.200})") from None


def _as_text(column: Any) -> list[str]:
    return column.cast("string").fill_null("").to_pylist()
