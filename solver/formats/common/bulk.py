"""What the readers share to take a large model's plain parts many words at a time.

A bulk step gives exactly what the careful reader would. It never reports a fault: at anything
unusual it raises `Unusual` before it has changed the draft, and the careful reader takes over.
"""

from collections.abc import Mapping, Sequence
from itertools import islice, repeat
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.formats.common.decimals import Decimals, read_decimals
from solver.formats.common.draft import FILE_INFINITY, Draft
from solver.formats.common.numerals import Numerals

Integers = NDArray[np.integer[Any]]


class Unusual(Exception):
    """This part is for the careful reader."""


def require(condition: object) -> None:
    if not condition:
        raise Unusual


def indices_of(names: Sequence[str], known: Mapping[str, int]) -> Integers:
    try:
        return np.fromiter(map(known.__getitem__, names), np.int32, len(names))
    except KeyError:
        raise Unusual from None


def numbers_of(listed: bytes, count: int, numerals: Numerals) -> Decimals:
    try:
        return read_decimals(listed, count, numerals)
    except ValueError:
        raise Unusual from None


def file_bounds(values: Decimals) -> Decimals:
    """`file_bound` of each."""
    return values.where(np.abs(values.doubles) < FILE_INFINITY, np.copysign(inf, values.doubles))


def require_names(names: Sequence[str], draft: Draft) -> None:
    fit = max(map(len, names), default=0) <= draft.limits.name_length
    require(fit and all(names) and "".join(names).isprintable())


def require_sides(lower: list[float], upper: list[float]) -> None:
    require(inf not in lower and -inf not in upper)


def require_room(draft: Draft, names: Sequence[str | None], entries: int) -> None:
    """For rows of these names, and so many more entries."""
    require(len(draft.row_names) + len(names) <= draft.limits.rows)
    require(len(draft.entry_rows) + entries <= draft.limits.nonzeros)
    named = [name for name in names if name is not None]
    require_names(named, draft)
    require(len(set(named)) == len(named) and draft.named_rows.isdisjoint(named))


def add_columns(draft: Draft, names: Sequence[str]) -> Integers:
    """`draft.column` of each."""
    columns, known = draft.columns, len(draft.columns)
    # The inner map is lazy, so a new name gets the count of the names before it.
    numbered = map(columns.setdefault, names, map(len, repeat(columns)))
    indices = np.fromiter(numbered, np.int32, len(names))
    new = list(islice(reversed(columns), len(columns) - known))
    try:
        require(len(columns) <= draft.limits.columns)
        require_names(new, draft)
    except Unusual:
        for _ in new:
            columns.popitem()
        raise
    draft.cost += [0.0] * len(new)
    draft.lower += [0.0] * len(new)
    draft.upper += [inf] * len(new)
    return indices


def add_rows(
    draft: Draft, names: Sequence[str | None], lower: list[float], upper: list[float]
) -> None:
    """After `require_room`."""
    draft.named_rows.update(filter(None, names))
    draft.row_names += names
    draft.row_lower += lower
    draft.row_upper += upper


def add_entries(draft: Draft, rows: Integers, columns: Integers, values: Decimals) -> None:
    draft.entry_rows.frombytes(rows.astype(np.int32).tobytes())
    draft.entry_columns.frombytes(columns.astype(np.int32).tobytes())
    draft.add_block(values)


def assign(target: list[float], places: Integers, values: list[float]) -> None:
    for place, value in zip(places.tolist(), values, strict=True):
        target[place] = value
