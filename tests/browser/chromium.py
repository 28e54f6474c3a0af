"""The Chromium on PATH, for tests and benchmarks."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        arguments = ["--disable-gpu", "--disable-quic", *_OFFLINE]
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=arguments)
