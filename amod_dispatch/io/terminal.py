"""Lays out what the commands print."""

from collections.abc import Mapping


def named_lines(lines: Mapping[str, object]) -> str:
    """Gives each item a line, with the names in one column and their texts in the next."""
    return "\n".join(f"{name:<9} {text}" for name, text in lines.items())
