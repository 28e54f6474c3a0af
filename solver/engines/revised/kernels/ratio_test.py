"""The dual ratio test, with bound flipping and Harris's tolerance.

As the dual step θ grows, the dual objective rises with a slope that starts as the leaving row's
infeasibility. At θ = dⱼ/αⱼ column j's reduced cost changes sign. If j has two bounds it can flip to
the other, which takes αⱼ·(upper - lower) off the slope; the step ends where the slope runs out.
Breakpoints within the dual tolerance of each other form a group, whose largest αⱼ is its pivot. See
Koberstein (2005) and Harris (1973).
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from solver.core.compiled.kernel import kernel
from solver.core.compiled.struct import Struct
from solver.core.log import NONE
from solver.core.numbers import Floats, Indices
from solver.engines.revised.kernels.basis import Basis, Columns
from solver.engines.revised.kernels.constants import INFINITY
from solver.engines.revised.kernels.pivot_row import PivotRow

# A shorter step is taken rather than a pivot under this share of the largest one on the way.
STABLE_SHARE = 0.1
# Up to this many breakpoints are grouped without being thinned out first.
FEW_BREAKPOINTS = 16
# Nor are they thinned out any more once their steps lie within this factor.
BRACKET = 1.05
# A dense row is searched this many columns at a time, one bit to each.
BLOCK = 64


class Breakpoints(Struct):
    """After the test, the first `flips` columns are those to flip."""

    count: int
    flips: int
    column: Indices
    # αⱼ and dⱼ with the signs that make them positive, and the fall of the slope at j.
    alpha: Floats
    reduced: Floats
    fall: Floats
    group_end: Indices


def new_breakpoints(size: int) -> Breakpoints:
    alpha, reduced, fall = np.empty((3, size))
    column, group_end = np.empty((2, size + 1), np.int32)
    return Breakpoints(column=column, alpha=alpha, reduced=reduced, fall=fall, group_end=group_end)


@kernel
def choose_entering(
    basis: Basis, columns: Columns, row: PivotRow, excess: float, least: float, points: Breakpoints
) -> int:
    """`excess` is the leaving value minus the bound it violates; `least` the smallest pivot."""
    sign, slope = (1.0, excess) if excess > 0.0 else (-1.0, -excess)
    for k in range(columns.free_count):
        j = columns.free[k]
        if basis.position[j] == NONE:  # A free column can go whichever way the row needs.
            columns.direction[j] = sign if row.value[j] > 0.0 else -sign
    _collect(columns, row, sign, slope, least, points)
    if points.count == 0:
        return NONE
    passed = _narrow(points, slope, columns.tolerance) if points.count > FEW_BREAKPOINTS else 0
    while True:
        left = slope - _total_fall(points, 0, passed)
        entering = _choose_from_groups(
            points, _form_groups(points, passed, left, columns.tolerance)
        )
        if entering != NONE or passed == 0:
            return entering
        points.count, passed = passed, 0


@kernel
def _collect(
    columns: Columns, row: PivotRow, sign: float, slope: float, least: float, points: Breakpoints
) -> None:
    """List the breakpoints, but none past one that would end the step by itself."""
    value, direction, reduced = row.value, columns.direction, columns.reduced
    points.count = 0
    reach = INFINITY
    if row.dense:
        for first in range(0, len(value), BLOCK):
            # No branch in here, so it compiles to vector instructions.
            hits = 0
            for k in range(min(BLOCK, len(value) - first)):
                j = first + k
                alpha = sign * direction[j] * value[j]
                hits |= int((alpha > least) & (direction[j] * reduced[j] <= reach * alpha)) << k
            while hits:
                j = first + trailing_zeros(hits)
                hits &= hits - 1
                reach = _add_breakpoint(columns, j, abs(value[j]), slope, reach, points)
    else:
        for k in range(row.count):
            j = row.index[k]
            alpha = sign * direction[j] * value[j]
            if (alpha > least) & (direction[j] * reduced[j] <= reach * alpha):
                reach = _add_breakpoint(columns, j, alpha, slope, reach, points)
    points.count = _bring_forward(points, 0, points.count, reach)


@kernel
def _add_breakpoint(
    columns: Columns, j: int, alpha: float, slope: float, reach: float, points: Breakpoints
) -> float:
    k = points.count
    reduced = columns.direction[j] * columns.reduced[j]
    fall = alpha * (columns.upper[j] - columns.lower[j])
    points.column[k], points.alpha[k], points.reduced[k], points.fall[k] = j, alpha, reduced, fall
    points.count = k + 1
    return min(reach, _harris_ratio(points, k, columns.tolerance)) if fall >= slope else reach


@kernel
def _harris_ratio(points: Breakpoints, k: int, tolerance: float) -> float:
    """The step at which breakpoint k's reduced cost becomes infeasible, rounded up."""
    return float(
        max(points.reduced[k] + tolerance, 1e-3 * tolerance) / points.alpha[k] * (1 + 1e-12)
    )


@kernel
def _bring_forward(points: Breakpoints, first: int, last: int, step: float) -> int:
    """Put the breakpoints within `step` at the front of this range, and return their end."""
    column, alpha, reduced, fall = points.column, points.alpha, points.reduced, points.fall
    end = first
    for k in range(first, last):
        if reduced[k] <= step * alpha[k]:
            column[k], column[end] = column[end], column[k]
            alpha[k], alpha[end] = alpha[end], alpha[k]
            reduced[k], reduced[end] = reduced[end], reduced[k]
            fall[k], fall[end] = fall[end], fall[k]
            end += 1
    return end


@kernel
def _shortest_step(points: Breakpoints, first: int, tolerance: float) -> float:
    step = INFINITY
    for k in range(first, points.count):
        if points.reduced[k] + tolerance < step * points.alpha[k]:
            step = _harris_ratio(points, k, tolerance)
    return step


@kernel
def _total_fall(points: Breakpoints, first: int, last: int) -> float:
    total = 0.0
    for k in range(first, last):
        total += points.fall[k]
    return total


@kernel
def _narrow(points: Breakpoints, slope: float, tolerance: float) -> int:
    """Bracket the step that uses up the slope, and drop the breakpoints past it.

    Return how many, now at the front, lie well before it. They need grouping only if no later one
    is a stable pivot.
    """
    short, long, passed = _shortest_step(points, 0, tolerance), INFINITY, 0
    while short < INFINITY and long > BRACKET * short and points.count - passed > FEW_BREAKPOINTS:
        step = 4.0 * short if long == INFINITY else math.sqrt(short * long)
        end = _bring_forward(points, passed, points.count, step)
        fall = _total_fall(points, passed, end)
        if fall < slope and end < points.count:
            short, passed, slope = step, end, slope - fall
        else:
            long, points.count = step, end
            if passed == 0:  # These may all be ties, within the tolerance.
                break
    return passed


@kernel
def _form_groups(points: Breakpoints, passed: int, slope: float, tolerance: float) -> int:
    groups, points.group_end[0] = 0, passed
    while (slope > 0.0 or groups == 0) and passed < points.count:
        step = _shortest_step(points, passed, tolerance)
        end = max(_bring_forward(points, passed, points.count, step), passed + 1)
        slope -= _total_fall(points, passed, end)
        groups += 1
        passed = points.group_end[groups] = end
    return groups


@kernel
def _largest_alpha(points: Breakpoints, first: int, last: int) -> int:
    largest = first
    for k in range(first + 1, last):
        if points.alpha[k] > points.alpha[largest]:
            largest = k
    return largest


@kernel
def _choose_from_groups(points: Breakpoints, groups: int) -> int:
    """Take the last group that has a stable pivot, and flip the groups before it."""
    largest = points.alpha[_largest_alpha(points, 0, points.group_end[groups])]
    for group in range(groups - 1, -1, -1):
        k = _largest_alpha(points, points.group_end[group], points.group_end[group + 1])
        if points.alpha[k] >= min(STABLE_SHARE * largest, 1.0):
            points.flips = points.group_end[group] if points.reduced[k] > 0.0 else 0
            return int(points.column[k])
    return NONE
