"""Decorators for compiled code, and the cache that holds it.

Numba's own cache looks only at the file of the function called, so a change to a callee in another
file would run stale code. Here an entry point's cache is keyed on every source file of its package
and of the modules that they all build on.
"""

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from solver.cache import cache_directory

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SOLVER = Path(__file__).parent.parent
# Kernels freeze the constants that they import, so these files count as their source too.
_COMMON_SOURCES = ("compiled/kernel.py", "compiled/struct.py", "answer.py", "history/log.py")

# Kernels never allocate, so they need no reference counts. They release the GIL so that a worker's
# heartbeat thread keeps running, and divide by zero as the hardware does.
_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call."""
    dispatcher = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    resolve = dispatcher.get_call_template

    def resolve_without_literals(args: Any, keywords: Any) -> Any:
        # Numba would compile one more copy for every constant that a caller passes.
        return resolve(tuple(map(numba.types.unliteral, args)), keywords)

    dispatcher.get_call_template = resolve_without_literals
    return cast(_Function, dispatcher)


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls with Structs and scalars, and cache it on disk."""
    dispatcher = numba.njit(function, **_OPTIONS)
    dispatcher._cache = _Cache(function)
    return cast(_Function, dispatcher)


@functools.cache
def _fingerprint(package: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in [*sorted(package.glob("*.py")), *(_SOLVER / name for name in _COMMON_SOURCES)]:
        digest.update(source.read_bytes())
    return f"{package.name}-{digest.hexdigest()[:16]}"


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, source: str) -> None:
        self._py_file = source
        self._line = function.__code__.co_firstlineno
        self._fingerprint = _fingerprint(Path(source).parent)

    def get_cache_path(self) -> str:
        return os.fspath(cache_directory() / self._fingerprint)

    def get_source_stamp(self) -> str:
        return self._fingerprint

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Locator":
        return cls(function, source)


class _CacheImplementation(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImplementation
