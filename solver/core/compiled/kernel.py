"""Decorators for compiled code, which is cached as `cache` describes."""

import contextlib
import functools
import io
import os
import warnings
from collections.abc import Callable, Iterator
from enum import IntEnum
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

import numba
from numba.core import caching

from solver.core.compiled.cache import (
    cache_directory,
    fingerprint,
    is_intact,
    package_of,
    with_checksum,
)
from solver.core.compiled.struct import numba_type

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels never allocate, so they need no reference counts. They release the GIL so that a worker's
# heartbeat thread keeps running, and divide by zero as the hardware does.
_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

_ENTRY_POINTS: list[tuple[Path, Callable[[], object]]] = []


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call."""
    dispatcher = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    resolve = dispatcher.get_call_template

    def resolve_without_literals(args: Any, keywords: Any) -> Any:
        # Numba would compile one more copy for every constant that a caller passes.
        return resolve(tuple(map(numba.types.unliteral, args)), keywords)

    dispatcher.get_call_template = resolve_without_literals
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """Make a small kernel part of each caller, so that what it calls is not optimised once more."""
    return cast(_Function, numba.njit(function, inline="always", **_OPTIONS))


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls with Structs and scalars, and cache it on disk.

    Its annotations give its one signature. Numba's dispatch would double the cost of a call.
    """
    dispatcher = numba.njit(function, **_OPTIONS)
    dispatcher._cache = _Cache(function)

    @functools.cache
    def load() -> Callable[..., Any]:
        hints = get_type_hints(function)
        returns, arguments = hints.pop("return"), tuple(map(numba_type, hints.values()))
        if not (isinstance(returns, type) and issubclass(returns, IntEnum)):
            return cast(Callable[..., Any], dispatcher.compile(arguments))
        # Numba would unpickle the enumeration for each value that it returns.
        compiled = dispatcher.compile(numba.int64(*arguments))
        members = {each.value: each for each in returns}
        return lambda *values: members[compiled(*values)]

    @functools.wraps(function)
    def call(*values: Any) -> Any:
        return load()(*values)

    cast(Any, call).targetoptions = dispatcher.targetoptions
    _ENTRY_POINTS.append((Path(function.__code__.co_filename), load))
    return cast(_Function, call)


def reassociated(compiled: _Function) -> _Function:
    """Let a kernel add in any order and fuse products, so that its sums run in vector registers."""
    cast(Any, compiled).targetoptions["fastmath"] = {"reassoc", "contract", "nsz"}
    return compiled


def load_entry_points(package: Path | None = None) -> None:
    """Compile, or load from the cache, each entry point imported so far."""
    for source, load in _ENTRY_POINTS:
        if package in (None, package_of(source)):
            load()


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, source: str) -> None:
        self._py_file = source
        self._line = function.__code__.co_firstlineno
        self._fingerprint = fingerprint(package_of(Path(source)))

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


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba's pickles, each followed by a checksum, which unpickling does not reach."""

    def _load_index(self) -> Any:
        return super()._load_index() if is_intact(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_intact(Path(self._data_path(name))) else None

    @contextlib.contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(with_checksum(content.getvalue()))


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImplementation

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            message = f"Compiled code cannot be kept in {cache_directory()}: {error.strerror}."
            warnings.warn(message, RuntimeWarning, stacklevel=1)
