"""Presents the sheets of an Excel workbook as tab-separated text, for the readers of tables."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cache, partial
from typing import Any, BinaryIO, TextIO

from amod_dispatch.errors import InputError, needs_extra

ADVICE = "save it as .xlsx or CSV"
_MOST_BYTES = 1_000_000_000
_MOST_COMPRESSION = 100
"""Real sheets unpack to at most about 30 times their size, as every cell holds its address."""
_SMALL_BYTES = 5_000_000
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 1000
_TOP_ROWS = 50
"""The rows that are searched for a sheet's width, and for formulas without a value."""
_LONGEST_DURATION = dt.timedelta(days=59)
"""Excel stores a duration as a date just after its epoch, which no real date is."""
_NO_SAVED_VALUE = "a formula with no saved value"


class WorkbookText(io.TextIOWrapper):
    """An open workbook. It reads as its first sheet, and `open_sheets` gives them all."""

    def __init__(self, sheets: dict[str, Callable[[], Iterator[str]]]) -> None:
        first = next(iter(sheets.values()))
        super().__init__(io.BufferedReader(_LineStream(first())), "utf-8", newline="")
        self._lines = sheets

    def open_sheets(self) -> dict[str, TextIO]:
        """Opens each sheet that is not hidden, by its name."""
        return {name: WorkbookText({name: lines}) for name, lines in self._lines.items()}


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an Office document. Other spreadsheets' formats are refused."""
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        raise InputError(f"a binary Excel workbook (.xlsb) cannot be read; {ADVICE}")
    if "mimetype" in names and "content.xml" in names:
        raise InputError(f"an OpenDocument spreadsheet (.ods) cannot be read; {ADVICE}")
    return "[Content_Types].xml" in names


@contextmanager
def open_workbook(stream: BinaryIO) -> Iterator[WorkbookText]:
    """Opens a .xlsx file. Its sheets are read as they are needed, a row at a time."""
    _check_size(zipfile.ZipFile(stream))
    with needs_extra("excel", "reading an Excel workbook"):
        import openpyxl

    @cache
    def load(values: bool) -> Any:
        return openpyxl.load_workbook(stream, read_only=True, data_only=values, keep_links=False)

    with warnings.catch_warnings():
        # It warns of styles and extensions that it would lose if it saved the file.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _refuse_if_damaged():
            names = [s.title for s in load(True).worksheets if s.sheet_state == "visible"]
        if not names:
            raise InputError(f"the Excel workbook has no sheet that can be read; {ADVICE}")
        yield WorkbookText({name: partial(_lines, load, name) for name in names})


def _check_size(archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    unpacked, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
    if unpacked > min(_MOST_BYTES, max(_SMALL_BYTES, _MOST_COMPRESSION * packed)):
        raise InputError(
            f"the Excel workbook unpacks to {unpacked:,} bytes, over the limit of {_MOST_BYTES:,} "
            f"or of {_MOST_COMPRESSION} times its size; save it as CSV"
        )


@contextmanager
def _refuse_if_damaged() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a bad file.
        raise InputError(f"not a readable Excel workbook ({error!s:.100}); {ADVICE}") from None


def _lines(load: Callable[[bool], Any], name: str) -> Iterator[str]:
    """A sheet's rows as lines of text. `load` gives the workbook with values, or with formulas."""
    with _refuse_if_damaged():
        sheet = load(True)[name]
        # Some programs record a wrong size, and openpyxl would stop there.
        sheet.reset_dimensions()
        top = _top_cells(sheet)
        width = max((cell.column for cell in top if cell.value is not None), default=1)
        # A program that writes formulas leaves their cells empty, until Excel saves the file.
        empty = {cell.coordinate for cell in top if cell.value is None and cell.data_type == "n"}
        formulas = _top_cells(load(False)[name]) if empty else []
        unsaved = {c.column for c in formulas if c.data_type == "f" and c.coordinate in empty}
        for count, row in enumerate(sheet.iter_rows(max_col=width)):
            if count == _MOST_ROWS:
                raise InputError(f"sheet {name!r} is over Excel's limit of {_MOST_ROWS:,} rows")
            yield "\t".join([_cell_text(cell, unsaved) for cell in row]) + "\n"


def _top_cells(sheet: Any) -> list[Any]:
    """The cells that the file stores for a sheet's first rows."""
    rows = sheet.iter_rows(max_row=_TOP_ROWS, max_col=_MOST_COLUMNS)
    return [cell for row in rows for cell in row if hasattr(cell, "column")]


def _cell_text(cell: Any, unsaved_columns: Collection[int]) -> str:
    value = cell.value
    if value is None:
        return _NO_SAVED_VALUE if getattr(cell, "column", 0) in unsaved_columns else ""
    if isinstance(value, str):
        text = re.sub(r"[\t\r\n]|_x000D_", " ", value)
        return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        # The format 00000 is how a sheet keeps an id's leading zeros.
        zeros = cell.number_format
        return str(value) if zeros.strip("0") else str(value).zfill(len(zeros))
    if isinstance(value, float):
        return _number_text(value)
    return _time_text(cell)


def _number_text(value: float) -> str:
    """A number in full, without an exponent, and without noise as in 0.30000000000000004."""
    short = f"{value:.12g}"
    digits = short if float(short) == float(f"{value:.15g}") else repr(value)
    text = f"{Decimal(digits):f}".removesuffix(".0")
    # In 1.234 the point could be taken for a thousands mark.
    return f"{text}0" if text[-4:-3] == "." and 1 <= abs(value) < 1000 else text


def _time_text(cell: Any) -> str:
    """A date in ISO 8601, or a time of day or a duration as h:mm:ss."""
    value, epoch = cell.value, cell.parent.parent.epoch
    if isinstance(value, dt.time):
        return _duration_text(dt.datetime.combine(epoch, value) - epoch)
    if isinstance(value, dt.timedelta):
        return _duration_text(value)
    if not isinstance(value, dt.datetime):
        return str(value)
    if abs(elapsed := value - epoch) <= _LONGEST_DURATION:
        # openpyxl moves these dates on a day, since Excel counts a 29 February in 1900.
        is_moved = epoch.year < 1900 and value > epoch
        return _duration_text(elapsed - dt.timedelta(days=is_moved))
    if value.time() == dt.time() and "h" not in cell.number_format.lower():
        return value.date().isoformat()
    return value.isoformat(" ", "milliseconds" if value.microsecond else "seconds")


def _duration_text(duration: dt.timedelta) -> str:
    minutes, milliseconds = divmod(round(abs(duration).total_seconds() * 1000), 60_000)
    sign = "-" if duration < dt.timedelta() else ""
    seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds}"


class _LineStream(io.RawIOBase):
    """The UTF-8 bytes of some lines of text, as a stream."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines = lines
        self._unread = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._unread or next(self._lines, "").encode(errors="replace")
        size = min(len(data), len(buffer))
        buffer[:size], self._unread = data[:size], data[size:]
        return size
