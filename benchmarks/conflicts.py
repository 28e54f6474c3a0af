"""HiGHS as the judge of a conflict. A member is (position, side): variables first, then rows."""

from dataclasses import replace

import highspy
import numpy as np

from benchmarks.highs import load
from solver.model import Model
from solver.result import Conflict, Side

Member = tuple[int, Side]


def stands(model: Model, conflict: Conflict) -> bool:
    """Tell whether the members alone are infeasible."""
    return _verdict(model, _members(model, conflict)) == highspy.HighsModelStatus.kInfeasible


def needless_members(model: Model, conflict: Conflict) -> list[Member]:
    """List the members without which HiGHS finds no feasible point for the rest."""
    members = _members(model, conflict)
    highs = _load(model, members)
    lp = highs.getLp()
    lower, upper = [*lp.col_lower_, *lp.row_lower_], [*lp.col_upper_, *lp.row_upper_]

    def set_bounds(at: int, low: float, high: float) -> None:
        if at < model.columns:
            highs.changeColBounds(at, low, high)
        else:
            highs.changeRowBounds(at - model.columns, low, high)

    needless = []
    for at, side in members:
        set_bounds(at, *((-np.inf, upper[at]) if side == "lower" else (lower[at], np.inf)))
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # From the last basis HiGHS sometimes stops without a point, where afresh it finds one.
            highs.clearSolver()
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            needless.append((at, side))
        set_bounds(at, lower[at], upper[at])
    return needless


def _members(model: Model, conflict: Conflict) -> list[Member]:
    return [*conflict.bounds, *((model.columns + i, side) for i, side in conflict.constraints)]


def _verdict(model: Model, members: list[Member]) -> highspy.HighsModelStatus:
    highs = _load(model, members)
    highs.run()
    return highs.getModelStatus()


def _load(model: Model, members: list[Member]) -> highspy.Highs:
    given = {
        "lower": np.concatenate([model.lower, model.row_lower]),
        "upper": np.concatenate([model.upper, model.row_upper]),
    }
    size = model.columns + model.rows
    kept = {"lower": np.full(size, -np.inf), "upper": np.full(size, np.inf)}
    for at, side in members:
        kept[side][at] = given[side][at]
    (lower, row_lower), (upper, row_upper) = (np.split(b, [model.columns]) for b in kept.values())
    alone = replace(
        model,
        cost=np.zeros(model.columns),
        lower=lower,
        upper=upper,
        row_lower=row_lower,
        row_upper=row_upper,
    )
    return load(alone, presolve="off")
