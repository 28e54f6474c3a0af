"""The revised method: more work for more doubt, until an answer is proved.

    1. the simplex in doubles, without the far bounds
    2. its basis solved to 32 digits, and further pivots on the magnified remainder
    3. the simplex in fractions, from that basis

Each rung goes on from the basis of the one before, in the same log. Importing this loads Numba.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver.core.answer import Answer, Status
from solver.core.log import IGNORED_BOUNDS, Ending
from solver.core.model import Model
from solver.core.numbers import Codes, Mask
from solver.core.precise import precise_lp, unchanging
from solver.core.rounding import CutModel
from solver.core.run import OutOfTimeError, Run
from solver.engines import far_bounds
from solver.engines.cut_decimals import hangs_on_a_cut_decimal
from solver.engines.endings import LIMITS, VERDICTS
from solver.engines.exact.engine import prove
from solver.engines.revised.engine import solve_revised
from solver.engines.revised.memory import Memory
from solver.verify import verify

# After this many changes to the set of far bounds, all of them are put back.
_MOST_CHANGES = 4
# Where a model's numbers span this factor, a real term may lie under the noise of its sum. Up to
# this many nonzeros, fractions are cheap enough to rule that out.
_WIDE_SPAN, _CHEAP_IN_FRACTIONS = 2.0**64, 2_000


def climb(
    model: Model,
    run: Run,
    presolve: bool = True,
    start: Codes | None = None,
    exact: bool = False,
    memory: Memory | None = None,
) -> Answer:
    """The answer is in fractions if `exact` asks for that, or if it took the last rung."""
    with unchanging(model):
        answer = _climb(model, run, presolve, start, exact, memory)
    if exact or answer.status is not Status.INFEASIBLE or run.steps_left < 1:
        return answer
    with suppress(OutOfTimeError):
        if hangs_on_a_cut_decimal(model, answer, run):
            cut = CutModel.of(model)
            answer = _climb(cut, run, False, answer.basis, exact, None)
            if answer.status in VERDICTS and answer not in run.verifications:
                _holds(cut, answer, run)
    return answer


def _climb(
    model: Model, run: Run, presolve: bool, start: Codes | None, exact: bool, memory: Memory | None
) -> Answer:
    lp = precise_lp(model)
    ignored = far_bounds.far_bounds(model) if lp.largest >= far_bounds.FAR else None
    needed = np.zeros((2, model.columns + model.rows), bool)
    if ignored is not None and start is not None:
        needed = ignored & far_bounds.resting_bounds(start)
    changes = 0
    while True:
        ignored = needed & False if ignored is None else ignored & ~needed
        relaxed = _without(model, ignored, run)
        answer = _settled(relaxed, solve_revised(relaxed, run, presolve, start, memory), run, exact)
        if answer.status not in VERDICTS:
            return answer
        changes += 1
        if ignored.any() and not _holds(model, answer, run):
            broken = ignored & far_bounds.broken_bounds(model, answer)
            needed |= broken if broken.any() and changes < _MOST_CHANGES else ignored
        else:
            may_swamp = lp.largest * lp.largest >= far_bounds.SWAMPING * lp.smallest
            more = far_bounds.needless_swamping_bounds(model, answer) if may_swamp else None
            if more is None or not (more & ~ignored & ~needed).any():
                return answer
            if changes >= _MOST_CHANGES or run.steps_left < 1:
                return answer
            ignored |= more
        if run.steps_left < 1:
            run.ending = Ending(Status.ITERATION_LIMIT)
            return replace(answer, status=Status.ITERATION_LIMIT, ray=None)
        start = answer.basis


def _holds(model: Model, answer: Answer, run: Run) -> bool:
    run.verifications[answer] = verification = verify(model, answer)
    return verification.passed


def _without(model: Model, ignored: Mask, run: Run) -> Model:
    """Leave bounds out, and have the log say which."""
    run.segment_details = {}
    if not ignored.any():
        return model
    run.segment_details = {IGNORED_BOUNDS: [np.flatnonzero(side).tolist() for side in ignored]}
    return far_bounds.without(model, ignored)


def _settled(model: Model, answer: Answer, run: Run, exact: bool) -> Answer:
    """Go on in fractions, if they are asked for or there is doubt."""
    if answer.status in LIMITS:
        return answer
    if exact:
        return prove(model, answer, run)
    if answer.status in VERDICTS and not _may_hide_a_term(model, answer):
        return answer
    steps, ending = run.steps, run.ending
    proved = prove(model, replace(answer, status=Status.IMPRECISE), run)
    if proved.status in VERDICTS:
        return proved
    if answer.status in VERDICTS and run.steps == steps:
        run.ending = ending
        return answer
    return replace(proved, status=Status.IMPRECISE)


def _may_hide_a_term(model: Model, answer: Answer) -> bool:
    lp = precise_lp(model)
    is_wide = lp.largest >= _WIDE_SPAN * lp.smallest
    return is_wide and not answer.allowance and model.nonzeros <= _CHEAP_IN_FRACTIONS
