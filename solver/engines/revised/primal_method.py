"""The primal simplex method.

It cleans up after the dual method's shifted costs, takes a warm start that is still feasible, and
solves from the slacks those problems that suit it. `kernels.primal` has the iteration.

Phase 1 minimises the sum of violations: each value that is out of bounds gets a cost that pulls it
back, and may go no further than the bound that it violates.
"""

from solver.engines.revised.kernel_runner import KernelRunner
from solver.engines.revised.kernels.constants import Outcome
from solver.engines.revised.kernels.dual_start import count_unflippable, list_candidates
from solver.engines.revised.kernels.primal import (
    pull_violated,
    rank_columns,
    run_primal,
    widen_bounds,
)
from solver.engines.revised.kernels.recompute import compute_duals
from solver.engines.revised.sifting import rounds as sifting

# At a stall, each basic value gets this many tolerances of room, which ends the ties.
STALL_MARGIN = 5.0
# From the slacks the primal method takes about half the dual's pivots where improving columns
# outnumber violated rows by the first factor. Each costs more, unless the columns outnumber the
# rows by the second, so that sifting leaves most of them out.
IMPROVING, VERY_WIDE = 10, 20


def start_primal(runner: KernelRunner) -> bool:
    """Say whether the problem suits this method, and if so seek a feasible basis from the slacks.

    Where that fails, the dual method goes on, and finds the proof.
    """
    if not _suits(runner):
        return False
    try:
        _run_phase_one(runner)
    finally:
        runner.work.pull.fill(0)
    return True


def _suits(runner: KernelRunner) -> bool:
    lp = runner.state.lp
    if lp.columns < VERY_WIDE * lp.rows or not sifting.suits_primal(runner):
        return False
    violated, _ = runner.evaluate()
    return count_unflippable(runner.state) >= max(IMPROVING * violated, lp.rows)


def _run_phase_one(runner: KernelRunner) -> None:
    state, work, repairs = runner.state, runner.work, runner.repairs
    state.journal.phase, is_first = 1, True
    list_candidates(state, work)
    while runner.repairs == repairs and pull_violated(state, work):
        compute_duals(state)
        rank_columns(state, work, is_first)
        steps, is_first = runner.steps, False
        outcome = _iterate(runner)
        if outcome in (Outcome.DONE, Outcome.NO_PIVOT) and runner.steps == steps:
            return
        runner.refactor()
        if runner.repairs == repairs:
            runner.compute_values()


def _iterate(runner: KernelRunner) -> Outcome:
    state, work = runner.state, runner.work
    while (outcome := runner.iterate(run_primal)) == Outcome.STALLED:
        work.degenerate_steps = 0
        widen_bounds(state, STALL_MARGIN * state.basics.tolerance)
    return outcome


def solve_primal(runner: KernelRunner) -> Outcome:
    """End dual feasible (DONE), or at a column that nothing blocks (NO_PIVOT).

    Bounds may have been moved on the way, so the point need not be quite feasible.
    """
    if sifting.sift_primal(runner, _run_part):
        _recompute(runner)
    return _run(runner)


def _recompute(runner: KernelRunner) -> None:
    runner.refactor()
    compute_duals(runner.state)
    runner.compute_values()
    widen_bounds(runner.state, 0.0)


def _run_part(runner: KernelRunner) -> Outcome:
    _recompute(runner)
    return _run(runner)


def _run(runner: KernelRunner) -> Outcome:
    state, work = runner.state, runner.work
    list_candidates(state, work)
    rank_columns(state, work, True)
    while True:
        outcome = _iterate(runner)
        if outcome in (Outcome.DONE, Outcome.PAUSED) or (
            outcome == Outcome.NO_PIVOT and runner.fresh
        ):
            return outcome
        repairs = runner.repairs
        runner.refactor()
        compute_duals(state)
        runner.compute_values()
        if runner.repairs > repairs:  # The mended basis may be far from feasible.
            return Outcome.SINGULAR
        widen_bounds(state, 0.0)
        rank_columns(state, work, False)
