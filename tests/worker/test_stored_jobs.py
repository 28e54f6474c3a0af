"""Jobs stored in any format version still open, whole."""

import json

import numpy as np
import pytest

from tests.stack import Worker
from tests.worker.jobs import OWNER, result
from tests.worker.stored_jobs import IDEMPOTENCY, fixture_path, restore, served
from worker.encoding.blob import FORMAT_VERSION


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, redis_server):
    fixture = json.loads(fixture_path(request.param).read_text())
    restore(redis_server.client, fixture["redis"])
    return fixture


def test_finished_jobs_open_and_their_histories_replay(store, stored):
    for job_id, then in stored["finished"].items():
        now = served(store, job_id)
        for part in ("job", "result", "exact_result", "steps"):
            assert now[part] == then[part]
        assert len(now["tableaus"]) == then["result"]["iterations"] + 1
        for tableau, earlier in zip(now["tableaus"], then["tableaus"], strict=True):
            for key in ("stage", "phase", "columns", "basis"):
                assert tableau[key] == earlier[key]
            for key in ("rows", "rhs", "objective_row", "objective"):
                np.testing.assert_allclose(tableau[key], earlier[key], rtol=1e-9, atol=1e-9)


def test_the_fixture_covers_both_engines_and_presolve(stored):
    jobs = stored["finished"].values()
    assert {"tableau", "revised"} <= {job["result"]["method"] for job in jobs}
    assert "presolved" in {tableau["stage"] for job in jobs for tableau in job["tableaus"]}


def test_lists_batches_and_idempotency_keys_still_hold(store, stored):
    listed = [job.id for job in store.jobs(OWNER).jobs]
    assert listed[::-1] == [*stored["finished"], stored["queued"]]
    assert store.replayed(OWNER, IDEMPOTENCY) == stored["batch"]
    assert [job.id for job in store.batch(stored["batch"]).jobs] == list(stored["finished"])


def test_a_job_that_was_queued_gets_solved(store, stored, redis_server):
    with Worker(redis_server.url):
        assert result(store, store.job(stored["queued"]))["objective"] == 380
