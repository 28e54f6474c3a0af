import json
import random
from fractions import Fraction

import pytest
import redis

import solver
from tests.changes import Ledger
from tests.service.client import BAKERY, Api, problem, with_options
from tests.stack import Stack
from tests.worker.jobs import packing

CUT = {"terms": {"x": 1}, "op": "<=", "rhs": 8}


def on(job, options=None, **changes):
    return {"base": {"job": job["id"]}, "changes": changes, "options": options}


@pytest.fixture(scope="module")
def base(api):
    return api.solve(BAKERY)


@pytest.mark.parametrize(
    ("changes", "objective", "kinds"),
    [
        ({"rhs": {"flour": 55}}, 390, []),
        ({"rhs": {"flour": 20}}, 200, ["dual"]),
        ({"add_constraints": [CUT]}, 374, ["dual"]),
        ({"costs": {"x": 2}}, 350, ["primal"]),
        ({"add_variables": [{"name": "w", "cost": 7, "terms": {"flour": 1}}]}, 455, ["primal"]),
    ],
)
def test_the_tableaus_go_on_from_the_last_of_the_base(api, base, changes, objective, kinds):
    job = api.solve(on(base, **changes))
    assert (job["base"], job["name"], base["base"]) == ({"job": base["id"]}, "bakery", None)
    assert (job["result"]["objective"], job["result"]["warnings"]) == (objective, [])
    assert [step["kind"] for step in api.fetch(job["links"]["iterations"])["iterations"]] == kinds
    assert api.fetch(job["links"]["tableaus"] + "/0")["basis"][:2] == ["x", "y"]


def test_a_job_outlives_its_base_and_takes_over_how_it_was_solved(api):
    first = api.solve(with_options(BAKERY, method="revised", sensitivity=True, iteration_limit=9))
    job = api.solve(on(first, {"exact": True}, costs={"x": "25/3"}))
    api.delete(first["links"]["self"])
    assert job["options"] == first["options"] | {"exact": True, "iteration_limit": None}
    assert api.fetch(job["links"]["result"], numbers="exact")["objective"] == "1150/3"
    assert api.fetch(job["links"]["tableaus"] + "/last")["status"] == "optimal"
    assert api.solve(on(job, rhs={"c2": 100}))["result"]["objective"] == 500
    assert problem(api.post("/v1/jobs", json=on(first)), 422)["errors"][0]["pointer"] == "/base/job"


def test_a_null_warm_start_begins_afresh(api, base):
    assert api.solve(on(base))["result"]["iterations"] == 0
    assert api.solve(on(base, {"warm_start": None}))["result"]["iterations"] == 2
    by_query = api.post("/v1/jobs?warm_start=null&wait=60", json=on(base)).json()
    assert by_query["result"]["iterations"] == 2
    assert api.solve(on(base, {"sense": "min"}))["result"]["objective"] == 0


def test_a_base_that_has_not_ended_gives_its_model_and_a_warning(idle_api):
    job = idle_api.submit(on(idle_api.submit(BAKERY), remove_constraints=["flour"]))
    assert job["size"]["rows"] == 1
    assert "It was queued" in job["warnings"][0]


def test_a_batch_of_scenarios(api, base):
    jobs = [on(base, rhs={"flour": flour}) for flour in range(40, 80)]
    batch = api.post("/v1/batches?wait=60", json={"jobs": jobs}).json()
    assert [job["summary"]["objective"] for job in batch["jobs"]] == list(range(360, 440, 2))
    refused = problem(api.post("/v1/batches", json={"jobs": [BAKERY, on(base, rhs={"z": 1})]}), 422)
    assert refused["errors"][0]["pointer"] == "/jobs/1/changes/rhs/z"


@pytest.mark.parametrize(
    ("more", "pointer", "words"),
    [
        ({"changes": {"rhs": {"flor": 1}}}, "/changes/rhs/flor", 'mean "flour"'),
        ({"changes": {"cost": {"x": 1}}}, "/changes/cost", 'mean "costs"'),
        ({"model": BAKERY["model"]}, "/base", "not both"),
        ({"base": None}, "/base", "stored job"),
    ],
)
def test_a_faulty_request_is_refused_with_its_place(api, base, more, pointer, words):
    for path in ("/v1/jobs", "/v1/validate"):
        (fault,) = problem(api.post(path, json=on(base) | more), 422)["errors"]
        assert fault["pointer"] == pointer and words in fault["detail"]


def test_another_owners_job_is_no_base_and_limits_hold():
    with Stack(workers=0, api_keys="first,second", max_rows=2) as stack:
        mine, theirs = Api(stack.url, "first"), Api(stack.url, "second")
        job = mine.submit(BAKERY)
        for path in ("/v1/jobs", "/v1/validate"):
            unknown = problem(theirs.post(path, json=on({"id": "0" * 32})), 422)
            assert problem(theirs.post(path, json=on(job)), 422) == unknown
        problem(theirs.post("/v1/batches", json={"jobs": [on(job)] * 40}), 422)
        problem(mine.post("/v1/jobs", json=on(job, add_constraints=[CUT])), 413)


@pytest.mark.parametrize("method", ["auto", "dual_tableau", "dual_problem", "revised"])
def test_a_chain_of_jobs_agrees_with_cold_solves(api, method):
    for seed in range(2):
        ledger = Ledger(random.Random(f"{method} {seed}"))
        job = api.solve({"model": ledger.document(), "options": {"method": method}})
        for _ in range(8):
            job = api.solve(on(job, **ledger.change()))
            cold = solver.solve(ledger.model())
            assert job["result"]["status"] == cold.status
            if cold.status == "optimal":
                assert job["result"]["objective"] == pytest.approx(Fraction(cold.objective))
        assert api.fetch(job["links"]["model"]) == json.loads(solver.write_model(ledger.model()))


def test_the_rows_stay_in_the_order_of_the_last_tableau(api):
    text = "max 8x + 10y; oven: x + 2y <= 70; flour: 2x + y <= 50"
    job = api.solve(on(api.solve({"model": text}), add_constraints=[CUT]))
    assert api.fetch(job["links"]["tableaus"] + "/0")["basis"] == ["y", "x", "s3"]
    session, logs = solver.Session(solver.read_model(text).model), []
    for _ in range(2):
        logs.append(solver.MemoryLog())
        session.solve(observer=logs[-1])
    assert solver.History(session.model, logs[1])[0].basis == ["y", "x"]


def test_a_large_base_gives_its_basis_whether_or_not_it_was_stored_by_position():
    with Stack() as stack, Api(stack.url) as api, redis.from_url(stack.redis_url) as store:
        base = api.solve({"model": packing(60, 1000, seed=1, density=0.1)})
        assert base["result"]["iterations"] > 20
        by_position = api.solve(on(base))["result"]
        assert store.hdel(f"simplexd:job:{base['id']}", "basis_codes")
        by_name = api.solve(on(base))["result"]
    for result in (by_position, by_name):
        assert (result["iterations"], result["basis"]) == (0, base["result"]["basis"])
