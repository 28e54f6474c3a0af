"""Finds the public model files, which live outside the project."""

import os

import pytest

from benchmarks.models import index, models_directory


def entries(folder):
    """The rows of a folder's index. Without the files: skip, or under CI=true fail."""
    if not (models_directory() / folder / "index.csv").exists():
        reason = f"no public models at {models_directory()}: set SIMPLEXD_MODELS"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return index(folder)


def entry(folder, name):
    return next(entry for entry in entries(folder) if entry.name == name)
