"""A model's numbers as they were written, to 32 digits. Importing this loads Numba."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import compress
from typing import NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
from gmpy2 import mpq

from solver.core.compiled.double_double import Numbers, PreciseLp
from solver.core.kernels.decimals import (
    MAYBE,
    REACH,
    UNDECIDED,
    PowersOfTen,
    Summary,
    find_decimals,
)
from solver.core.model import Model, Part
from solver.core.numbers import Codes, Floats, Longs, Rational, as_written
from solver.core.printed import PrintedNumbers, are_prints, remainders_of_prints
from solver.core.rounding import CutModel, is_rounded, last_place_if_cut

_OTHER_PARTS: tuple[Part, ...] = ("cost", "constant", "lower", "row_lower", "upper", "row_upper")
_KNOWN: "WeakKeyDictionary[Model, _Known]" = WeakKeyDictionary()
# The matrices of the known models, which changed models share, by the identity of their values.
_MATRICES: "WeakValueDictionary[int, _Reading]" = WeakValueDictionary()
# The models that are being solved, by identity.
_IN_USE: dict[int, PreciseLp] = {}


@contextmanager
def unchanging(model: Model) -> Iterator[None]:
    """Spare `precise_lp` its look at the arrays, for the length of a solve."""
    _IN_USE.pop(id(model), None)
    _IN_USE[id(model)] = precise_lp(model)
    try:
        yield
    finally:
        _IN_USE.pop(id(model), None)


def precise_lp(model: Model) -> PreciseLp:
    """Worked out once for each model, and again if a caller has written into its arrays."""
    if (in_use := _IN_USE.get(id(model))) is not None:
        return in_use
    objective = (model.sign * model.cost, (model.sign * model.constant,))
    bounds = (model.lower, model.row_lower, model.upper, model.row_upper)
    value = np.concatenate((*objective, *bounds), dtype=np.float64)
    matrix = _MATRICES.get(id(model.value))
    if matrix is None or not matrix.is_of(model.value, model.written.get("value")):
        matrix = _MATRICES[id(model.value)] = _Reading(model, ("value",), model.value.copy())
    known = _KNOWN.get(model)
    if known is None or known.matrix is not matrix or not (known.others == value).all():
        known = _KNOWN[model] = _Known(_read(model, matrix, value), matrix, value)
    return known.lp


class _Known(NamedTuple):
    lp: PreciseLp
    matrix: "_Reading"
    others: Floats


class _Reading:
    """Some parts of a model, one after another. Numbers that are MAYBE rounded stay so marked."""

    def __init__(self, model: Model, parts: Sequence[Part], value: Floats) -> None:
        self.written = model.written.get(parts[0])
        self.numbers = numbers = Numbers(
            value=value, low=np.zeros(len(value)), rounded=np.zeros(len(value), np.int8)
        )
        summary = Summary()
        self.is_open = bool(find_decimals(numbers, _powers_of_ten(), summary) or model.written)
        self.smallest, self.largest = summary.smallest, summary.largest
        self.has_rounded = summary.has_rounded
        if self.is_open:
            _settle_undecided(numbers)
            _apply_written(model, parts, numbers)
            self.has_rounded = bool((numbers.rounded == 1).any())

    def is_of(self, value: Floats, written: object) -> bool:
        return written is self.written and np.array_equal(value, self.numbers.value)

    def marks(self, has_rounded: bool) -> Codes:
        rounded = self.numbers.rounded
        return (
            np.where(rounded == MAYBE, np.int8(has_rounded), rounded) if self.is_open else rounded
        )


def _read(model: Model, matrix: _Reading, value: Floats) -> PreciseLp:
    others = _Reading(model, _OTHER_PARTS, value)
    has_rounded = matrix.has_rounded or others.has_rounded
    low, rounded = others.numbers.low, others.marks(has_rounded)

    def part(first: int, last: int) -> Numbers:
        return Numbers(value=value[first:last], low=low[first:last], rounded=rounded[first:last])

    lowers, items = model.columns + 1, model.columns + model.rows
    lp = PreciseLp(
        rows=model.rows,
        columns=model.columns,
        start=model.start,
        index=model.index,
        matrix=Numbers(
            value=model.value, low=matrix.numbers.low, rounded=matrix.marks(has_rounded)
        ),
        cost=part(0, lowers),
        lower=part(lowers, lowers + items),
        upper=part(lowers + items, len(value)),
        has_rounded=has_rounded,
        smallest=min(matrix.smallest, others.smallest),
        largest=max(matrix.largest, others.largest),
    )
    if isinstance(model, CutModel):
        for numbers in (lp.matrix, lp.cost, lp.lower, lp.upper):
            distinct, which = np.unique(numbers.value, return_inverse=True)
            is_cut = np.array([last_place_if_cut(v) > 0 for v in distinct.tolist()], np.int8)
            numbers.rounded = numbers.rounded | is_cut[which]
        lp.has_rounded = True
    return lp


def _settle_undecided(numbers: Numbers) -> None:
    places = np.flatnonzero(numbers.rounded == UNDECIDED)
    if not len(places):
        return
    distinct, which = np.unique(numbers.value[places], return_inverse=True)
    values = distinct.tolist()
    numbers.low[places] = np.array([float(as_written(v) - mpq(v)) for v in values])[which]
    numbers.rounded[places] = np.array([_mark(v) for v in values], np.int8)[which]


def _apply_written(model: Model, parts: Sequence[Part], numbers: Numbers) -> None:
    first = 0
    for part in parts:
        sign = model.sign if part in ("cost", "constant") else 1
        written = model.written.get(part)
        if isinstance(written, PrintedNumbers) and _apply_prints(written, first, sign, numbers):
            written = written.others
        if written:
            places = first + np.fromiter(written, np.int64, len(written))
            is_finite = np.isfinite(numbers.value[places])
            exact = list(compress(written.values(), is_finite.tolist()))
            _apply(exact if sign > 0 else [-number for number in exact], places[is_finite], numbers)
        first += np.size(getattr(model, part))


def _apply_prints(written: PrintedNumbers, first: int, sign: int, numbers: Numbers) -> bool:
    """Return False if they must be taken one by one, as when a caller has written over some."""
    places, values = first + written.places, sign * written.doubles
    is_certain, remainders = remainders_of_prints(values)
    if not (is_certain.all() and np.array_equal(values, numbers.value[places])):
        return False
    numbers.low[places], numbers.rounded[places] = remainders, 1
    return True


def _apply(exact: list[Rational], places: Longs, numbers: Numbers) -> None:
    """A file may hold a million such numbers, so the commonest kind is recognised in bulk."""
    values = numbers.value[places]
    numbers.low[places], numbers.rounded[places] = remainders_of_prints(values)[1], 1
    for k in np.flatnonzero(~are_prints(exact, values)).tolist():
        value = float(values[k])
        numbers.low[places[k]] = float(exact[k] - mpq(value))
        numbers.rounded[places[k]] = _mark(value, exact[k])


def _mark(value: float, written: Rational | None = None) -> int:
    return is_rounded(value, written) or MAYBE * is_rounded(value, written, among_rounded=True)


@cache
def _powers_of_ten() -> PowersOfTen:
    powers = [mpq(10) ** exponent for exponent in range(-REACH, REACH + 1)]
    return PowersOfTen(
        high=np.array([float(power) for power in powers]),
        low=np.array([float(power - mpq(float(power))) for power in powers]),
    )
