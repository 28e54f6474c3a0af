"""How soon `simplexd up` answers, with an empty compile cache and then with a warm one.

python -m benchmarks.start_up

Each time runs from starting the process to the bakery problem's answer, by each engine.
"""

import sys
import tempfile
import time

import requests

from benchmarks.end_to_end import finish
from tests.service.client import BAKERY
from tests.stack import Stack

# Seconds, for the tableau engine and for the revised one.
GOALS = {"empty": (10, 120), "warm": (5, 5)}


def solve_bakery(url: str, method: str) -> None:
    body = {**BAKERY, "options": {"method": method}}
    job = finish(url, requests.post(f"{url}/v1/jobs?wait=60", json=body, timeout=90).json())
    if abs(job["result"]["objective"] - 380) > 1e-9:
        sys.exit(f"{method} answered wrongly: {job}")


def main() -> None:
    late = False
    with tempfile.TemporaryDirectory() as cache:
        for state, goals in GOALS.items():
            started = time.perf_counter()
            with Stack(workers=2, cache_dir=cache) as stack:
                for method, goal in zip(("tableau", "revised"), goals, strict=True):
                    solve_bakery(stack.url, method)
                    seconds = time.perf_counter() - started
                    print(f"{state:6}cache, {method}: {seconds:5.1f} s; the goal is {goal} s")
                    late |= seconds > goal
    sys.exit(1 if late else 0)


if __name__ == "__main__":
    main()
