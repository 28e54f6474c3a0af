"""The short version of benchmarks.faults."""

import pytest

from benchmarks.faults import FAULTS, run
from tests.stack import need_program


@pytest.mark.parametrize(
    ("system", "faults"), [(False, FAULTS[::2]), (True, FAULTS[1::2])], ids=["embedded", "system"]
)
def test_no_job_is_lost_or_finished_twice(system, faults):
    if system:
        need_program("redis-server")
    report = run(jobs=100, faults=faults, seed=7, system=system, lease=3)
    assert report.problems == []
    assert report.faults.total() == 5
