"""The public model sets, found through SIMPLEXD_MODELS."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

# HiGHS needs over a minute for each of these, so "Netlib-96" leaves them out.
BEYOND_NETLIB_96 = ("qap12", "qap15")


@dataclass(frozen=True)
class Entry:
    """A model file and its right answer."""

    name: str
    path: Path
    status: str
    objective: float | None
    note: str


def models_directory() -> Path:
    default = Path(__file__).resolve().parents[2] / "shared" / "models"
    return Path(os.environ.get("SIMPLEXD_MODELS") or default).resolve()


def index(folder: str) -> list[Entry]:
    """List a folder: netlib, infeasible, large or formats."""
    directory = models_directory() / folder
    with (directory / "index.csv").open(newline="", encoding="utf-8") as file:
        return [
            Entry(
                row["name"],
                directory / row["file"],
                row["status"],
                float(row["objective"]) if row["objective"] else None,
                row["note"],
            )
            for row in csv.DictReader(file)
        ]


def netlib_96() -> list[Entry]:
    return [entry for entry in index("netlib") if entry.name not in BEYOND_NETLIB_96]
