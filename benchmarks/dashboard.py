"""How quickly the dashboard answers with 10,000 jobs stored, and on pds-20's tableaus.

Each time runs from the click or key to the new content on the page. The peer is the same action
on a service with two pages of jobs, and on the bakery problem.
"""

import argparse
import statistics
import time
from collections.abc import Callable

import requests
from playwright.sync_api import Page

from benchmarks.models import models_directory
from tests.browser.chromium import chromium
from tests.stack import Stack

BAKERY = "max 8x + 10y\n2x + y <= 50\nx + 2y <= 70"
REPEATS = 10


def store(url: str, count: int) -> None:
    for first in range(0, count, 1000):
        jobs = [
            {"name": f"job {first + k}", "model": BAKERY} for k in range(min(1000, count - first))
        ]
        batch = requests.post(f"{url}/v1/batches?wait=60", json={"jobs": jobs}).json()
        while not batch["finished"]:
            batch = requests.get(f"{url}/v1/batches/{batch['id']}?wait=60").json()


def median_change(page: Page, watched: str, act: Callable[[int], object]) -> float:
    """Milliseconds until the text of `watched` is another."""
    text = f"document.querySelector('{watched}')?.textContent"
    times = []
    for turn in range(REPEATS):
        before, started = page.evaluate(text), time.perf_counter()
        act(turn)
        while page.evaluate(text) in (before, None):
            if time.perf_counter() > started + 30:
                raise TimeoutError(f"{watched} did not change")
        times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times)


def page_turn(page: Page, url: str) -> float:
    page.goto(url)
    page.wait_for_selector(".barlayer", state="attached")
    buttons = [page.get_by_role("button", name=name) for name in ("Older", "Newer")]
    return median_change(page, ".data tbody", lambda turn: buttons[turn % 2].press("Enter"))


def open_job(page: Page, url: str, body: bytes) -> None:
    job = requests.post(f"{url}/v1/jobs?wait=60", data=body).json()
    page.goto(f"{url}/#/jobs/{job['id']}?step={job['steps'] // 2}")
    page.wait_for_selector(".tableau")
    page.wait_for_selector(".answer .data")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=10_000)
    jobs = parser.parse_args().jobs
    with Stack(workers=2) as stack, chromium() as browser:
        stack.wait_for_engine()
        page = browser.new_page()
        store(stack.url, 40)
        few = page_turn(page, stack.url)
        page.goto("about:blank")
        store(stack.url, jobs - 40)
        many = page_turn(page, stack.url)
        print(f"Turning a page of the list: {many:.0f} ms with {jobs:,} jobs, {few:.0f} ms with 40")

        open_job(page, stack.url, BAKERY.encode())
        keys = ("ArrowRight", "ArrowLeft")
        small = median_change(page, ".reason", lambda turn: page.keyboard.press(keys[turn % 2]))
        page.goto("about:blank")
        open_job(page, stack.url, (models_directory() / "large" / "pds-20.mps.gz").read_bytes())
        large = median_change(page, ".reason", lambda _: page.keyboard.press("ArrowRight"))
        print(f"A step of the player: {large:.0f} ms on pds-20, {small:.0f} ms on the bakery")
        scroll = "document.querySelector('.viewport').scrollBy(-900, -900)"
        moved = median_change(page, ".hint", lambda _: page.evaluate(scroll))
        print(f"Scrolling the window on pds-20: {moved:.0f} ms")


if __name__ == "__main__":
    main()
