"""The mathematics of simplexd, as a plain library. Only the names listed here are public."""

from solver.answer import Status
from solver.errors import InputError, NotAvailableError
from solver.formats.read import read_model
from solver.formats.write import write_model
from solver.history.history import History
from solver.history.log import MemoryLog
from solver.history.render import render
from solver.history.tableau import Tableau
from solver.model import Model
from solver.options import Options, Pivot
from solver.result import Result
from solver.solve import solve

__all__ = [
    "History",
    "InputError",
    "MemoryLog",
    "Model",
    "NotAvailableError",
    "Options",
    "Pivot",
    "Result",
    "Status",
    "Tableau",
    "read_model",
    "render",
    "solve",
    "write_model",
]
