"""Take a run of plain data lines of free MPS at once. See `common/bulk.py`."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from solver.core.numbers import Floats, Mask
from solver.formats.common.bulk import (
    Integers,
    file_bounds,
    indices_of,
    numbers_of,
    require,
    require_sides,
)
from solver.formats.common.decimals import Decimals
from solver.formats.common.numerals import Numerals
from solver.formats.common.spans import PADDING, IndexCache, Spans

# By a bound's type: whether it has a value, gives a lower bound, an upper one, and is integer,
# and the bounds that it gives without a value.
_BOUND_TYPES = {
    "UP": (1, 0, 1, 0, 0, 0),
    "LO": (1, 1, 0, 0, 0, 0),
    "FX": (1, 1, 1, 0, 0, 0),
    "UI": (1, 0, 1, 1, 0, 0),
    "LI": (1, 1, 0, 1, 0, 0),
    "FR": (0, 1, 1, 0, -inf, inf),
    "MI": (0, 1, 0, 0, -inf, 0),
    "PL": (0, 0, 1, 0, 0, inf),
    "BV": (0, 1, 1, 1, 0, 1),
}
_BOUND_NUMBERS = {kind: number for number, kind in enumerate(_BOUND_TYPES)}
_BOUND_TABLE = np.array(list(_BOUND_TYPES.values()), np.float64)


class Side(NamedTuple):
    columns: Integers
    values: list[float]


class Fields:
    """The fields of indented lines. For each line that is not blank, its first and their count."""

    def __init__(self, lines: str) -> None:
        require("'" not in lines or "'MARKER'" not in lines.upper())
        require(lines.isascii() or lines.replace("\n", "").replace("\t", "").isprintable())
        data = f"\n{lines}\n{PADDING}".encode()
        codes = np.frombuffer(data, np.uint8)
        controls = np.flatnonzero(codes < ord(" "))
        breaks = controls[codes[controls] != ord("\t")]
        require((codes[breaks] == ord("\n")).all())
        blank = codes <= ord(" ")
        starts, ends = (np.flatnonzero(blank[:-1] != blank[1:]) + 1).reshape(-1, 2).T.copy()
        edges = np.searchsorted(starts, breaks)
        counts = np.diff(edges)
        self._first, self._counts = edges[:-1][counts > 0], counts[counts > 0]
        # A line of one field may open a section.
        require(len(self._counts) and self._counts.min() > 1)
        self._words = Spans(data, starts, ends - starts)

    def _field(self, number: int) -> Spans:
        return self._words[self._first + number]

    def rows(self) -> tuple[list[str], list[str]]:
        """The types and the names of constraints."""
        kinds = self._field(0).texts()
        require((self._counts == 2).all() and set(kinds) <= {"L", "G", "E"})
        return kinds, self._field(1).texts()

    def pairs(
        self, rows: IndexCache, numerals: Numerals, named: bool
    ) -> tuple[list[str], Integers, Integers, Decimals]:
        """The names that open the lines, and the count of pairs for each; all rows; all values."""
        require((self._counts % 2 == named).all())
        in_pair = np.ones(len(self._words), bool)
        in_pair[self._first] = not named
        places = np.flatnonzero(in_pair)[::2]
        indices = rows.indices(self._words[places])
        values = _numbers(self._words[places + 1], numerals)
        require(np.isfinite(values.doubles).all())
        openers = self._field(0)
        changes = np.flatnonzero(openers.changes())
        counts = np.add.reduceat(self._counts // 2, changes)
        return openers[changes].texts() if named else [], counts, indices, values

    def bounds(
        self, columns: Mapping[str, int], numerals: Numerals, set_name: str | None
    ) -> tuple[Side, Side, Integers]:
        """The lower bounds, the upper bounds and the integer columns of one set."""
        named = set_name is not None
        kinds, positions = self._field(0).without_repeats()
        types = _BOUND_TABLE[indices_of(kinds.texts(), _BOUND_NUMBERS)[positions]].T
        valued, integer = types[0] > 0, types[3] > 0
        require(((self._counts == 2 + named + valued) | (named & (self._counts == 4))).all())
        require(not named or set(self._field(1).without_repeats()[0].texts()) == {set_name})
        indices = indices_of(self._field(1 + named).texts(), columns)
        values = file_bounds(_numbers(self._words[self._first[valued] + 2 + named], numerals))
        # A line without a value takes a placeholder, which its type's own bound then replaces.
        places = np.where(valued, np.cumsum(valued) - 1, len(values))
        values = Decimals.joined([values, Decimals.of([0.0])])[places]

        def side(given: Mask, implied: Floats) -> Side:
            return Side(indices[given], values.where(valued, implied)[given].tolist())

        lower, upper = (side(types[1 + k] > 0, types[4 + k]) for k in (0, 1))
        require_sides(lower.values, upper.values)
        return lower, upper, indices[integer]


def _numbers(words: Spans, numerals: Numerals) -> Decimals:
    distinct, positions = words.without_repeats()
    return numbers_of(distinct.listed(), len(distinct), numerals)[positions]
