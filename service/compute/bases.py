"""The earlier jobs that a request names, for a warm start or as the base of changes."""

from collections.abc import Sequence

import msgspec

from service.compute.context import ComputeContext
from solver.core.errors import Fault, InputError
from solver.core.methods import Engine, Method
from solver.core.options import Options
from solver.formats.submission import Base
from worker.store import Job, JobGoneError, Owner

Basis = dict[str, dict[str, str]]

# The order of a tableau's rows matters to a reader, and finding it means rebuilding that tableau.
_READABLE_CELLS = 10_000
_NO_JOB = "There is no such job. It may have expired."


class EarlierJobs:
    """One owner's jobs, each read once however many of a batch's requests name it."""

    def __init__(self, context: ComputeContext, owner: Owner) -> None:
        self._context, self._owner = context, owner
        self._bases: dict[str, Base] = {}

    def find(self, job_id: str, pointer: str) -> Job:
        job = self._context.store.job(job_id)
        if job is None or job.owner not in self._owner.ids:
            raise InputError(Fault(_NO_JOB, pointer))
        return job

    def basis(self, job_id: str, pointer: str) -> Basis:
        job = self.find(job_id, pointer)
        stored = self._context.store.basis(job.id) if job.summary else None
        if stored is None:
            raise InputError(Fault(f"That job has no final basis: it is {job.outcome}.", pointer))
        return msgspec.json.decode(stored, type=Basis)

    def base(self, job_id: str, pointer: str) -> Base:
        if job_id not in self._bases:
            job = self.find(job_id, pointer)
            try:
                self._bases[job_id] = Base(
                    name=job.name or "",
                    model=self._context.model(job),
                    options=msgspec.convert(job.options, Options),
                    basis=self._context.store.basis_codes(job.id) if job.summary else None,
                    row_order=self._row_order(job),
                    outcome=job.outcome,
                    warnings=tuple(job.warnings),
                    format=job.format,
                )
            except JobGoneError:
                raise InputError(Fault(_NO_JOB, pointer)) from None
        return self._bases[job_id]

    def _row_order(self, job: Job) -> Sequence[str]:
        """The basic columns of the last tableau, if it is one that a person reads."""
        is_tableau = job.summary and Method(job.summary["method"]).engine is Engine.TABLEAU
        if not is_tableau or job.size["rows"] * job.size["columns"] > _READABLE_CELLS:
            return ()
        history = self._context.history(job)
        return history.labels(history.tableau_count - 1)[1] if history.tableau_count else ()
