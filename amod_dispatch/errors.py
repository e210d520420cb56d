"""The errors that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that is refused. The message names the file, the place and the cause."""


class RunError(RuntimeError):
    """A failure that is not the input's fault, and needs no traceback to be understood."""


class WriteError(OSError, RunError):
    """A file that could not be written, as on a full disk."""

    @classmethod
    def of(cls, path: object, cause: OSError) -> "WriteError":
        return cls(cause.errno, cause.strerror or str(cause), str(path))

    def __str__(self) -> str:
        return f"{self.filename}: cannot be written ({self.strerror})"


class InputWarning(UserWarning):
    """Input that is used, but is probably not what was meant."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> str:
    """Words the error for a name that is not one of `valid`, with the nearest as a suggestion."""
    names = sorted(valid)
    close = get_close_matches(name.lower(), names, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(names)}"
    return f"unknown {kind} {name!r}; {hint}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts `place`, such as a file or a line, at the start of any InputError raised inside it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(place)):
            raise
        raise InputError(f"{place}: {error}") from None


@contextmanager
def refuse_if_corrupt(path: object) -> Iterator[None]:
    """Turns the errors that a stored file's missing or misshapen content causes into InputError."""
    try:
        yield
    except (LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the file is damaged ({error!r:.100})") from None


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turns a failed import of an optional library into advice on which extra to install."""
    try:
        yield
    except ImportError as error:
        raise RunError(
            f"{purpose} needs {error.name}, from the '{extra}' extra: in the package's folder, "
            f'run pip install ".[{extra}]"'
        ) from None
