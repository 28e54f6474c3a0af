"""Turn an answer in doubles into an exact one, starting from its basis."""

from dataclasses import replace

import numpy as np

from solver.algebra.integers import Fractions, zeros
from solver.algebra.rational_lu import DependentError
from solver.analysis.exact_lp import ExactLp, Vertex
from solver.analysis.exact_simplex import ExactSimplex, OutOfStepsError
from solver.answer import BASIC, Answer, Status
from solver.history.log import NONE, Ending
from solver.model import Model
from solver.numbers import Floats, Vector, to_floats
from solver.run import OutOfTimeError, Run

# A Farkas proof's weight on a column is noise if it is under this share of its terms.
_NOISE = 1e-9
# The largest of the whole weights that stand in for a proof's doubles.
_WEIGHT_SCALE = 2.0**62


def prove(model: Model, answer: Answer, run: Run) -> Answer:
    """Return the exact verdict, which may differ, or a limit's status. Pivots go to the log."""
    assert answer.basis is not None
    order = run.row_order
    if order is None:
        order = np.flatnonzero(answer.basis == BASIC).astype(np.int32)
    steps = run.steps
    simplex = None
    try:
        simplex = ExactSimplex(ExactLp.of(model, run.check), order, answer.basis, run)
        proved = _verdict(answer, simplex, run)
    except (OutOfTimeError, OutOfStepsError) as error:
        status = Status.TIME_LIMIT if isinstance(error, OutOfTimeError) else Status.ITERATION_LIMIT
        run.ending = Ending(status)
        return _unproved(answer, status, simplex if run.steps > steps else None)
    run.ending = Ending(proved.status, simplex.entering, simplex.row)
    warnings = answer.warnings
    if answer.status not in (proved.status, Status.IMPRECISE):
        warnings += (
            f"Within tolerance the model is {answer.status}, but read exactly it is "
            f"{proved.status}, which points to rounded input.",
        )
    return replace(proved, basis=simplex.codes, warnings=warnings)


def follow_farkas(simplex: ExactSimplex, farkas: Vector) -> Vector:
    """Point the simplex at the row that weighs most in a proof, and return each row's weight."""
    weights = _farkas_weights(simplex.lp.model, to_floats(farkas))[simplex.order]
    whole = zeros(len(weights))
    if weights.any() and np.isfinite(weights).all():
        simplex.row = int(np.argmax(np.abs(weights)))
        whole[:] = [int(weight) for weight in weights / abs(weights[simplex.row]) * _WEIGHT_SCALE]
    return whole


def _verdict(answer: Answer, simplex: ExactSimplex, run: Run) -> Answer:
    lp = simplex.lp
    columns = lp.model.columns
    if crossed := np.flatnonzero(lp.crossed).tolist():
        return Answer(
            status=Status.INFEASIBLE,
            exact=True,
            crossed_variables=tuple(at for at in crossed if at < columns),
            crossed_constraints=tuple(at - columns for at in crossed if at >= columns),
        )
    if answer.farkas is not None:
        weights = follow_farkas(simplex, answer.farkas)
        if np.count_nonzero(weights) > 1 and (proof := _sum_of_rows(simplex, weights, run)):
            simplex.row = NONE
            return _infeasible(lp, proof, run)
    if answer.ray is not None and run.ending is not None:
        simplex.entering = run.ending.entering

    status = simplex.optimize()
    if status is Status.OPTIMAL:
        return _optimal(simplex.vertex, run)
    assert simplex.certificate is not None
    if status is Status.INFEASIBLE:
        return _infeasible(lp, simplex.certificate, run)
    values = simplex.vertex.point.reduced(run.check, lp.bound_scale)
    return Answer(
        status=status,
        exact=True,
        variables=values[:columns],
        activities=values[columns:],
        ray=simplex.certificate.reduced(run.check)[:columns],
    )


def _farkas_weights(model: Model, farkas: Floats) -> Floats:
    column = np.arange(model.columns).repeat(np.diff(model.start))
    with np.errstate(all="ignore"):
        terms = model.value * farkas[model.index]
        combined = np.bincount(column, terms, model.columns)
        noise = _NOISE * np.bincount(column, np.abs(terms), model.columns)
        weights = np.concatenate([np.where(np.abs(combined) > noise, combined, 0.0), -farkas])
        return np.where(np.abs(weights) > _NOISE * np.abs(farkas).max(initial=0.0), weights, 0.0)


def _sum_of_rows(simplex: ExactSimplex, weights: Vector, run: Run) -> Fractions | None:
    """Try the kind of proof that the primal simplex leaves: several tableau rows together."""
    try:
        vertex = Vertex.of(simplex.lp, simplex.order, simplex.codes, run.check, rough=False)
        proof = vertex.combined_rows(weights)
    except DependentError:
        return None
    return proof if simplex.lp.refutes(proof.numerators) else None


def _optimal(vertex: Vertex, run: Run) -> Answer:
    lp = vertex.lp
    columns = lp.model.columns
    values = vertex.point.reduced(run.check, lp.bound_scale)
    prices = vertex.prices.reduced(run.check, lp.cost_scale * lp.model.sign)
    return Answer(
        status=Status.OPTIMAL,
        exact=True,
        objective=lp.objective(vertex.point),
        variables=values[:columns],
        activities=values[columns:],
        reduced_costs=prices[:columns],
        duals=prices[columns:],
    )


def _infeasible(lp: ExactLp, weights: Fractions, run: Run) -> Answer:
    multipliers = -weights.numerators[lp.model.columns :]
    farkas = Fractions(multipliers, np.abs(multipliers).max()).reduced(run.check)
    return Answer(status=Status.INFEASIBLE, exact=True, farkas=farkas)


def _unproved(answer: Answer, status: Status, moved: ExactSimplex | None) -> Answer:
    """Keep the doubles only while they are those of the basis at the end of the log."""
    found = f"{answer.status}"
    if answer.status is Status.OPTIMAL:
        found += f" at {answer.objective}"
    warnings = (
        *answer.warnings,
        f"The {status.replace('_', ' ')} was reached before the exact proof was done. "
        f"In floating point the model is {found}.",
    )
    if moved is None:
        return replace(answer, status=status, farkas=None, ray=None, warnings=warnings)
    return Answer(status=status, exact=False, basis=moved.codes, warnings=warnings)
