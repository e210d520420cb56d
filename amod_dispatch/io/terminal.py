"""Lays out what the commands print."""

from collections.abc import Iterable, Mapping, Sequence


def named_lines(lines: Mapping[str, object]) -> str:
    """Lays out names and texts for a terminal, in two columns. A text may have several lines."""
    next_line = "\n" + " " * 10
    return "\n".join(
        f"{name:<9} {next_line.join(str(text).splitlines())}" for name, text in lines.items()
    )


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, padded so that it reads well in a terminal too."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)
