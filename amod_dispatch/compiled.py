"""Turns hot loops into machine code with numba, once a process has enough work to gain by it.

A `@compiled` function has one source, which runs as Python at first and gives the same results
either way. It keeps to these rules, which also keep compiling short:

- Each parameter is annotated with `int`, `float`, `bool`, an `Array`, or a NamedTuple of those.
- It makes no array or list. Its caller passes arrays to fill, which are C-ordered and writable.
- It may call plain functions by their bare names, which are compiled with it.
- Its module is imported before a policy's first plan, which lets a live dispatcher compile it.
- It uses nothing that numba 0.55 lacks, as that is Ubuntu 22.04's. Nor can numba follow `:=`.
"""

import hashlib
import inspect
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, update_wrapper
from importlib import import_module
from pathlib import Path
from pickle import UnpicklingError
from types import FunctionType
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar, cast, get_type_hints

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints
from amod_dispatch.errors import InputWarning


class Array(NamedTuple):
    """What the compiler must know of an array, given as `Annotated[Floats, Array(float, 2)]`."""

    dtype: Any
    axes: int = 1


FloatVector: TypeAlias = Annotated[Floats, Array(float)]
FloatMatrix: TypeAlias = Annotated[Floats, Array(float, 2)]
IntVector: TypeAlias = Annotated[Ints, Array(np.int64)]
IntMatrix: TypeAlias = Annotated[Ints, Array(np.int64, 2)]
BoolVector: TypeAlias = Annotated[Bools, Array(bool)]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PATIENCE_S = 0.05
"""How long all functions together run as Python: a sixth of what loading numba takes."""
_MANY_ROWS = 2000
"""One call with an array of so many rows could by itself outlast that patience."""
# With numba's runtime, which allocates and counts references, tables of drives take five times
# as long.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy", "nogil": True}


def compiled(function: _Function) -> _Function:
    """Marks a function to be compiled when that pays, along with the others of its package."""
    _LOOPS.append(loop := _Loop(function))
    return cast(_Function, update_wrapper(loop, function))


def compile_all(package: str = "") -> None:
    """Compiles, or loads from the cache, every function imported so far from within `package`."""
    for loop in _LOOPS:
        if not loop.machine_code and loop.source.__module__.startswith(package):
            loop.machine_code = _machine_code(loop.source)


def fill_cache() -> None:
    """Compiles every function of the project, as `python -m amod_dispatch.compiled` does."""
    root = Path(__file__).parent
    for path in root.rglob("*.py"):
        if b"\n@compiled\n" in path.read_bytes():
            import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
    compile_all()


class _Loop:
    python_s = 0.0
    """How long all the functions have run as Python."""

    def __init__(self, source: Callable[..., Any]) -> None:
        self.source = source
        self.machine_code: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self.machine_code:
            return self.machine_code(*arguments)
        is_numba_loaded = any(loop.machine_code for loop in _LOOPS)
        if is_numba_loaded or self.python_s > _PATIENCE_S or _most_rows(arguments) >= _MANY_ROWS:
            compile_all(self.source.__module__.rpartition(".")[0])
            return self(*arguments)
        started_s = time.thread_time()
        result = self.source(*arguments)
        _Loop.python_s += time.thread_time() - started_s
        return result


_LOOPS: list[_Loop] = []


def _most_rows(value: Any) -> int:
    """The length of an array, or of the longest in a tuple."""
    if isinstance(value, tuple):
        return max(map(_most_rows, value), default=0)
    return len(value) if isinstance(value, np.ndarray) else 0


def _machine_code(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiles a function for its annotated types alone, so that no later call can compile."""
    try:
        import numba
    except ImportError as error:  # Ubuntu's numba refuses a newer numpy from pip, for one.
        warnings.warn(f"without numba, this will be slow: {error}", InputWarning, stacklevel=1)
        return function

    signature = tuple(map(_numba_type, _annotations(function)))
    linked = _linked(function)
    # numba's cache notices a change only to the function's own file. A new name misses it.
    sources = sorted({inspect.getfile(part) for part in (compiled, *_parts(function))})
    digest = hashlib.sha256(b"".join(Path(source).read_bytes() for source in sources))
    linked.__qualname__ += f"_{digest.hexdigest()[:8]}"
    # These mean that no folder can be written to, or that the cache is damaged.
    with suppress(RuntimeError, OSError, EOFError, UnpicklingError):
        return numba.njit(signature, cache=True, **_OPTIONS)(linked)
    return numba.njit(signature, **_OPTIONS)(linked)


def _linked(function: Callable[..., Any]) -> FunctionType:
    """A copy of a function, which calls compiled versions of the functions that it names."""
    callees = {name: _helper(callee) for name, callee in _callees(function).items()}
    return FunctionType(function.__code__, function.__globals__ | callees)


@cache
def _helper(function: Callable[..., Any]) -> Any:
    import numba

    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(_linked(function))


def _callees(function: Callable[..., Any]) -> dict[str, FunctionType]:
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {
        name: inspect.unwrap(value)
        for name, value in named.items()
        if isinstance(value, FunctionType | _Loop)
    }


def _parts(function: Callable[..., Any]) -> Iterator[Any]:
    """The functions and the NamedTuples that go into a function's machine code."""
    yield function
    yield from (kind for kind in _annotations(function) if hasattr(kind, "_fields"))
    for callee in _callees(function).values():
        yield from _parts(callee)


def _annotations(owner: Any) -> list[Any]:
    """The annotations of a function's parameters, or of a NamedTuple's fields."""
    hints = get_type_hints(owner, include_extras=True)
    return [kind for name, kind in hints.items() if name != "return"]


def _numba_type(kind: Any) -> Any:
    import numba

    if hasattr(kind, "__metadata__"):
        ((dtype, axes),) = kind.__metadata__
        return numba.types.Array(numba.from_dtype(np.dtype(dtype)), axes, "C")
    if hasattr(kind, "_fields"):
        return numba.types.BaseTuple.from_types(list(map(_numba_type, _annotations(kind))), kind)
    return numba.from_dtype(np.dtype(kind))


if __name__ == "__main__":
    # The loops register with the module that they import, which this script is only a copy of.
    import_module("amod_dispatch.compiled").fill_cache()
