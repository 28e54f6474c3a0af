"""A quick subset of benchmarks/end_to_end.py, and a large history over HTTP."""

import pytest

from benchmarks import end_to_end
from tests.public_models import entries, entry
from tests.service.client import problem


@pytest.mark.parametrize("folder", ["netlib", "infeasible"])
def test_public_models_get_the_answers_in_their_index(service_url, folder):
    subset = end_to_end.quick_subset(entries(folder))
    assert len(subset) == end_to_end.QUICK_COUNT
    assert end_to_end.run_set(service_url, folder, subset) == 0


def test_a_large_history_runs_from_the_presolved_model_to_the_reported_basis(api):
    job = end_to_end.finish(api.url, end_to_end.submit(api.url, entry("netlib", "25fv47")))
    tableaus, basis = job["links"]["tableaus"], api.fetch(job["links"]["basis"])
    first = api.fetch(f"{tableaus}/0", rows="0:50", columns="100:150")
    assert (first["stage"], len(first["rows"]), len(first["columns"])) == ("presolved", 50, 50)
    presolved = api.fetch(job["links"]["model"], stage="presolved")
    assert len(presolved["constraints"]) == first["shape"][0] < job["size"]["rows"]
    basic = {name for name, place in basis["variables"].items() if place == "basic"}
    basic |= {f"s_{name}" for name, place in basis["constraints"].items() if place == "basic"}
    assert set(api.fetch(f"{tableaus}/last/labels")["basis"]) == basic
    refusal = problem(api.get(f"{tableaus}/last"), 413)
    assert api.fetch(refusal["window"])["shape"] == refusal["shape"] == [821, 821 + 1571]
