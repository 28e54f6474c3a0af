"""The deletion filter in doubles: drop a member, solve again from the same basis, and see.

A smaller set is only ever taken on a Farkas proof that the verifier accepts for that set alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from solver.analysis.conflict import ABSENT, Stage, members_of
from solver.answer import BASIC, LOWER, UPPER, Answer, Status
from solver.model import Model
from solver.numbers import Codes, Floats, Longs, Mask
from solver.run import Run
from solver.verify import verify

# A weight is left out of a proof if it is under one of these shares of its terms, and a multiplier
# if it is under that share of the largest: the first share with which the proof still holds.
_NOISE_LEVELS = (1e-9, 1e-12, 0.0)
# A weight over this share is no rounding error, so a tableau row alone shows its member is needed.
_SURE = 1e-5


@dataclass(frozen=True, eq=False)
class _Proof:
    members: Codes
    # Each member's weight, as a share between 0 and 1.
    shares: Floats

    def needed(self, basis: Codes | None) -> Mask:
        """The members that are known to be needed without a test."""
        present = self.members != ABSENT
        one_row = basis is not None and np.count_nonzero(present & (basis == BASIC)) == 1
        needed: Mask = present & (self.shares > _SURE) & one_row
        return needed


def shrink_in_doubles(model: Model, answer: Answer, run: Run) -> Iterator[Stage]:
    """Yield ever smaller infeasible sets. The last is irreducible unless the engine failed."""
    assert answer.farkas is not None
    proof = _proof(model, answer.farkas)
    if proof is None:
        yield _present_sides(model, answer.farkas), False
        return
    needed = proof.needed(answer.basis)
    yield proof.members, bool(np.array_equal(needed, proof.members != ABSENT))

    part, places = _part(model, proof.members)
    start = None if answer.basis is None else answer.basis[places]
    inner = _Proof(proof.members[places], proof.shares[places])
    for found, irreducible in _filter(part, inner, needed[places], start, run):
        members = np.full(len(proof.members), ABSENT, np.int8)
        members[places] = found
        yield members, irreducible


def _filter(
    model: Model, proof: _Proof, needed: Mask, start: Codes | None, run: Run
) -> Iterator[Stage]:
    from solver.revised.simplex import Simplex

    run.check()
    simplex = Simplex(model.problem(), run.aside())
    if start is not None:
        simplex.load_basis(start)
    lower, upper = _bounds(model, proof.members)
    unsettled = np.zeros(len(needed), bool)
    while len(untested := np.flatnonzero((proof.members != ABSENT) & ~needed & ~unsettled)):
        run.check()
        member = int(untested[np.argmin(proof.shares[untested])])
        simplex.set_bounds(member, -np.inf, np.inf)
        status = simplex.optimize()
        fewer = proof.members.copy()
        fewer[member] = ABSENT
        smaller = None
        if status is Status.INFEASIBLE:
            smaller = _proof(_only(model, fewer), simplex.farkas())
        if smaller is None:
            (needed if status is Status.OPTIMAL else unsettled)[member] = True
            simplex.set_bounds(member, lower[member], upper[member])
            continue
        proof = smaller
        needed |= proof.needed(simplex.basis())
        for dropped in np.flatnonzero(fewer != proof.members).tolist():
            simplex.set_bounds(dropped, -np.inf, np.inf)
        yield proof.members, False
    yield proof.members, bool(needed[proof.members != ABSENT].all())


def _proof(model: Model, farkas: Floats) -> _Proof | None:
    """Find the members that a Farkas proof rests on, or None if it does not hold."""
    matrix = _matrix(model)
    farkas = farkas / (np.abs(farkas).max(initial=0.0) or 1.0)
    for noise in _NOISE_LEVELS:
        multipliers = np.where(np.abs(farkas) > noise, farkas, 0.0)
        terms = np.abs(multipliers) @ abs(matrix)
        combined = (multipliers @ matrix) / np.where(terms > 0, terms, 1.0)
        # A column's weight is no surer than the multipliers that make it.
        sureness = terms / np.maximum((multipliers != 0) @ abs(matrix), np.finfo(float).tiny)
        members = _present_sides(model, multipliers)
        members[: model.columns][np.abs(combined) <= noise] = ABSENT
        claim = Answer(status=Status.INFEASIBLE, exact=False, farkas=multipliers)
        if verify(_only(model, members), claim).passed:
            return _Proof(members, np.abs(np.concatenate([combined * sureness, multipliers])))
    return None


def _present_sides(model: Model, farkas: Floats) -> Codes:
    members = members_of(np.concatenate([farkas @ _matrix(model), -farkas]))
    lower, upper = _bounds(model, members)
    members[np.isinf(lower) & np.isinf(upper)] = ABSENT
    return members


def _matrix(model: Model) -> "sparse.csc_array[np.float64]":
    return sparse.csc_array((model.value, model.index, model.start), (model.rows, model.columns))


def _bounds(model: Model, members: Codes) -> tuple[Floats, Floats]:
    return (
        np.where(members == LOWER, np.concatenate([model.lower, model.row_lower]), -np.inf),
        np.where(members == UPPER, np.concatenate([model.upper, model.row_upper]), np.inf),
    )


def _only(model: Model, members: Codes) -> Model:
    """The model with every other side and bound removed."""
    (lower, row_lower), (upper, row_upper) = (
        np.split(bounds, [model.columns]) for bounds in _bounds(model, members)
    )
    return replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _part(model: Model, members: Codes) -> tuple[Model, Longs]:
    """The members' rows and their variables, without an objective, and where they came from."""
    model = _only(model, members)
    rows = np.flatnonzero(members[model.columns :])
    matrix = _matrix(model)[rows]
    columns = np.flatnonzero(np.diff(matrix.indptr))
    matrix = matrix[:, columns]
    matrix.sort_indices()
    part = Model(
        sense=model.sense,
        cost=np.zeros(len(columns)),
        constant=0.0,
        start=matrix.indptr.astype(np.int32),
        index=matrix.indices.astype(np.int32),
        value=matrix.data,
        lower=model.lower[columns],
        upper=model.upper[columns],
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        variable_names=[model.variable_names[column] for column in columns.tolist()],
        constraint_names=[model.constraint_names[row] for row in rows.tolist()],
    )
    return part, np.concatenate([columns, model.columns + rows])
