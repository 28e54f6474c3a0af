"""The textbook problems and the traps, through HTTP, Celery and Redis."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from tests.service.client import with_options

CASES = Path(__file__).parents[1] / "cases"
TEXTBOOK = json.loads((CASES / "textbook.json").read_text("utf-8"))
TRAPS = json.loads((CASES / "traps.json").read_text("utf-8"))


def cut_like(found, expected):
    """Keep only the fields that a case names."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {key: cut_like(found[key], value) for key, value in expected.items()}
    return found


@pytest.mark.parametrize("case", TEXTBOOK, ids=lambda case: case["id"])
def test_a_textbook_problem_matches_cell_for_cell(api, case):
    job, expected = api.solve(case["request"], numbers="exact"), dict(case["expect"])
    found = dict(job["result"])

    def view(name):
        return api.fetch(job["links"][name], numbers="exact")

    if "duals" in expected:
        found["duals"] = list(found["duals"].values())
    if "tableaus" in expected:
        pairs = zip(view("tableaus")["tableaus"], expected["tableaus"], strict=True)
        found["tableaus"] = [cut_like(*pair) for pair in pairs]
    if "basic_solutions" in expected:
        found["basic_solutions"] = view("basic_solutions")
    if "unique" in expected:
        optimal = view("optimal_set")
        found["unique"] = optimal["unique"]
        found["optimal_vertices"] = sorted(list(point.values()) for point in optimal["vertices"])
    if "optimal_vertices" in expected:
        expected["optimal_vertices"] = sorted(expected["optimal_vertices"])
    assert cut_like(found, expected) == expected
    assert len(view("iterations")["iterations"]) == found["iterations"]


@pytest.mark.parametrize("case", TEXTBOOK, ids=lambda case: case["id"])
def test_the_dual_of_a_textbook_problem_can_be_submitted_and_agrees(api, case):
    job = api.solve(case["request"], numbers="exact")
    dual = api.fetch(job["links"]["dual"], numbers="exact")["model"]
    result = api.solve({"model": dual}, numbers="exact")["result"]
    if case["expect"]["status"] == "unbounded":
        assert result["status"] == "infeasible"
    else:
        assert result["objective"] == case["expect"]["objective"]
    form = api.fetch(job["links"]["standard_form"])
    assert min(form["rhs"]) >= 0


@pytest.mark.parametrize(
    ("case", "method"),
    [
        pytest.param(case, method, id=f"{case['id']}-{method}")
        for case in TRAPS
        for method in ("auto", "tableau", "revised")
        if method in case["expect"].get("only_with", method)
    ],
)
def test_a_trap_is_avoided(api, case, method):
    job, expected = api.solve(with_options(case["request"], method=method)), case["expect"]
    result = job["result"]
    assert (result["status"], result["verification"]["passed"]) == (expected["status"], True)
    if "objective" in expected:
        objective = float(Fraction(expected["objective"]))
        assert result["objective"] == pytest.approx(objective, rel=1e-9, abs=1e-9)
    if method == "tableau" and "objective" in expected:
        exact = api.fetch(job["links"]["result"], numbers="exact")
        assert exact["objective"] == expected["objective"]
    last = api.fetch(job["links"]["tableaus"] + "/last")
    assert (last["index"], last["stage"]) == (result["iterations"], "original")


def test_beales_example_shows_its_cycle_of_six_and_then_ends(api):
    beale = next(case for case in TRAPS if case["id"] == "classic-beale")
    job = api.solve(with_options(beale["request"], method="tableau"), numbers="exact")
    tableaus = api.fetch(job["links"]["tableaus"])["tableaus"]
    bases = [frozenset(tableau["basis"]) for tableau in tableaus]
    assert bases[6] == bases[0] and len(set(bases[:6])) == 6
    assert "cycle" in api.fetch(job["links"]["iterations"])["iterations"][5]["notes"]
    assert job["result"]["objective"] == "-1/20"
