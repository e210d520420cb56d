"""The errors that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that is refused. The message names the file, the place and the cause."""


class RunError(RuntimeError):
    """A failure that is not the input's fault, and needs no traceback to be understood."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> str:
    """Says that `name` is not known, and what may have been meant."""
    names = sorted(valid)
    close = get_close_matches(name.lower(), names, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(names)}"
    return f"unknown {kind} {name!r}; {hint}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Says where in the input an error arose, unless the error already does."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise InputError(f"{place}: {error}") from None


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Goes around the import of a library that is not always installed."""
    try:
        yield
    except ImportError as error:
        raise RunError(
            f"{purpose} needs {error.name}, from the '{extra}' extra: in the package's folder, "
            f'run pip install ".[{extra}]"'
        ) from None
