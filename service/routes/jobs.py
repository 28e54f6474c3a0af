"""Poll, list, cancel and delete jobs, and fetch their results."""

import msgspec
from flask import Response, g

from service.compute import results
from service.keys.names import owner_name
from service.problems import ProblemError, bad_parameters, no_such
from service.routes.backend import api_root, backend, check_may_delete, compute_for, own_job
from service.routes.declare import Query, Routes, gives, json_reply, no_content, written_reply
from service.schemas import examples
from service.schemas.job import JobPageSchema, JobSchema, dump_job, job_path
from service.schemas.queries import ListQuery, PollQuery, ResultQuery, wants_exact
from service.schemas.result import BasisSchema, ResultSchema
from solver.formats.results.document import NO_EXACT_VALUES
from worker.store import Job, Owner, State

# Searching a result of this size takes about a millisecond.
_INLINE_RESULT_BYTES = 1_000_000
# Unpacking one of this size takes ten, and receiving it from the pool would take hardly less.
_INLINE_UNPACKED_BYTES = 16_000_000

routes = Routes("jobs", "Follow and manage jobs.")


@routes.add(
    "GET", "/v1/jobs", query=ListQuery, replies={200: gives("A page of jobs.", JobPageSchema)}
)
def list_jobs(query: Query) -> Response:
    """List your jobs, or as an admin everyone's, newest first and without their results."""
    state = State(query["state"]) if "state" in query else None
    whose = _whose(query.get("owner"))
    try:
        page = backend().store.jobs(whose, state, query["limit"], query.get("cursor") or None)
    except ValueError:
        raise bad_parameters({"cursor": 'Use the "next" of the page before.'}) from None
    root = api_root()
    return json_reply({"jobs": [dump_job(job, root) for job in page.jobs], "next": page.next})


def _whose(name: str | None) -> Owner:
    ids = backend().store.owners() if g.is_admin else g.owner.ids
    # No job is stored under the empty id.
    return Owner("", tuple(each for each in ids if name in (None, owner_name(each))))


@routes.add(
    "GET",
    "/v1/jobs/<job_id>",
    query=PollQuery,
    replies={200: gives("The job.", JobSchema, example=examples.FINISHED_JOB)},
    errors=(404, 409),
)
def get_job(query: Query, job_id: str) -> Response:
    """Get a job: its state and progress, and at the end its result or error."""
    job = own_job(job_id, query["wait"])
    return (
        job_reply(job, wants_exact(query))
        if query["result"]
        else json_reply(dump_job(job, api_root()))
    )


@routes.add(
    "POST",
    "/v1/jobs/<job_id>/cancel",
    replies={200: gives("The cancelled job.", JobSchema)},
    errors=(404, 409),
)
def cancel_job(query: Query, job_id: str) -> Response:
    """Cancel a queued or running job, and keep its history."""
    job = backend().store.cancel(own_job(job_id).id)
    if job is None:
        raise no_such("job")
    if job.state is not State.CANCELLED:
        raise ProblemError(409, f"The job has already {job.state}.", {"state": job.state})
    return json_reply(dump_job(job, api_root()))


@routes.add("DELETE", "/v1/jobs/<job_id>", replies={204: gives("Deleted.")}, errors=(404,))
def delete_job(query: Query, job_id: str) -> Response:
    """Remove a job with its model, result and history. A running job stops."""
    job = own_job(job_id)
    check_may_delete(job.owner)
    backend().store.delete(job.id)
    return no_content()


@routes.add(
    "GET",
    "/v1/jobs/<job_id>/result",
    query=ResultQuery,
    replies={
        200: gives("The result.", ResultSchema, example=examples.RESULT, also=("csv", "text"))
    },
    errors=(404, 409, 413),
)
def get_result(query: Query, job_id: str) -> Response:
    """Get the result alone, as JSON, as CSV or as a report to read."""
    job, format, exact = succeeded_job(job_id), query["format"], wants_exact(query)
    if format == "json":
        return written_reply(_result(job, exact), format)
    if format == "text" and "numbers" not in query:
        exact = job.has_exact
    _check_numbers(job, exact)
    return written_reply(compute_for(job).run(results.written, job, format, exact), format)


@routes.add(
    "GET",
    "/v1/jobs/<job_id>/basis",
    replies={200: gives("The basis.", BasisSchema, example=examples.RESULT["basis"])},
    errors=(404, 409),
)
def get_basis(query: Query, job_id: str) -> Response:
    """Get the final basis, in the form that `warm_start` takes."""
    job = succeeded_job(job_id)
    if job.result_bytes <= _INLINE_RESULT_BYTES:
        return written_reply(results.basis(backend().inline, job), "json")
    return written_reply(compute_for(job).run(results.basis, job), "json")


def job_reply(job: Job, exact: bool, status: int = 200) -> Response:
    """Send a job with its result, which goes in as stored, without being parsed."""
    document = dump_job(job, api_root())
    if job.state is State.SUCCEEDED:
        document["result"] = msgspec.Raw(_result(job, exact))
    return json_reply(document, status)


def succeeded_job(job_id: str) -> Job:
    job = own_job(job_id)
    if job.state is State.SUCCEEDED:
        return job
    if job.state.finished:
        detail = f"The job has no result: its state is {job.state}."
    else:
        path = api_root() + job_path(job.id)
        detail = f"The job is still {job.state}. Wait for it with {path}?wait=60."
    raise ProblemError(409, detail, {"state": job.state})


def _result(job: Job, exact: bool) -> bytes:
    _check_numbers(job, exact)
    if job.result_bytes <= (_INLINE_RESULT_BYTES if exact else _INLINE_UNPACKED_BYTES):
        return results.stored(backend().inline, job, exact)
    return backend().pool.lane().run(results.stored, job, exact)


def _check_numbers(job: Job, exact: bool) -> None:
    if exact and not job.has_exact:
        raise ProblemError(409, NO_EXACT_VALUES, {"job": job.id})
