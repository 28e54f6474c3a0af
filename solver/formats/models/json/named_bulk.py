"""Take a plain model in the named form at once. See `common/bulk.py`."""

from itertools import chain
from math import inf
from typing import Any

import msgspec
import numpy as np
from marshmallow import ValidationError
from msgspec import UNSET, UnsetType

from solver.core.errors import Fault
from solver.core.limits import Limits
from solver.formats.common import bulk
from solver.formats.common.bulk import Unusual, require
from solver.formats.common.decimals import Decimals
from solver.formats.common.draft import Draft
from solver.formats.json_input.fields import located, read_numbers, read_sides
from solver.formats.models.json.named import MODEL, OPERATORS, read_bound_pairs


class _Row(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    terms: Any
    name: str | None = None
    op: str | UnsetType = UNSET
    rhs: Any = None
    lower: Any = UNSET
    upper: Any = UNSET
    slack: str | None = None


class _Parts(msgspec.Struct, forbid_unknown_fields=True):
    sense: Any
    constant: Any = None
    objective: Any = None
    constraints: list[_Row] | None = None
    bounds: Any = None
    variables: list[str] | None = None


def read_plain(document: dict[str, Any], limits: Limits, pointer: str) -> Draft:
    draft = Draft(limits, lambda detail: Fault(detail, pointer))

    def fill(document: dict[str, Any]) -> None:
        try:
            _fill(draft, msgspec.convert(document, _Parts))
        except (ValidationError, msgspec.ValidationError, UnicodeError):
            raise Unusual from None

    located(fill, document, limits, pointer)
    return draft


def _fill(draft: Draft, parts: _Parts) -> None:
    draft.sense = MODEL.fields["sense"].deserialize(parts.sense)
    if parts.constant is not None:
        draft.constant = MODEL.fields["constant"].deserialize(parts.constant)
    rows = parts.constraints or []
    objective, bounds = ({} if part is None else part for part in (parts.objective, parts.bounds))
    terms = [row.terms for row in rows]
    require(set(map(type, [objective, bounds, *terms])) == {dict})
    bulk.add_columns(draft, parts.variables or [])
    bulk.assign(
        draft.cost, bulk.add_columns(draft, list(objective)), read_numbers(list(objective.values()))
    )
    _add_rows(draft, rows, terms)
    if parts.variables is not None:
        require(list(draft.columns) == parts.variables)
    columns = bulk.indices_of(list(bounds), draft.columns)
    lower, upper = read_bound_pairs(list(bounds.values()))
    bulk.assign(draft.lower, columns, lower)
    bulk.assign(draft.upper, columns, upper)
    draft.slacks = {at: row.slack for at, row in enumerate(rows) if row.slack is not None}
    slacks = set(draft.slacks.values())
    bulk.require_names(list(slacks), draft)
    require(len(slacks) == len(draft.slacks) and draft.columns.keys().isdisjoint(slacks))


def _add_rows(draft: Draft, rows: list[_Row], terms: list[dict[str, Any]]) -> None:
    sides = list(map(_sides, rows))
    lower = read_sides([side[0] for side in sides], -inf)
    upper = read_sides([side[1] for side in sides], inf)
    names, variables = [row.name for row in rows], list(chain.from_iterable(terms))
    values = read_numbers(list(chain.from_iterable(map(dict.values, terms))))
    bulk.require_sides(lower, upper)
    bulk.require_room(draft, names, len(values))
    counts = np.fromiter(map(len, terms), np.int64, len(terms))
    columns = bulk.add_columns(draft, variables)
    bulk.add_entries(draft, np.repeat(np.arange(len(rows)), counts), columns, Decimals.of(values))
    bulk.add_rows(draft, names, lower, upper)


def _sides(row: _Row) -> tuple[Any, Any]:
    """As they are written, with None for one that is missing."""
    lower, upper, side = row.lower, row.upper, row.rhs
    if row.op is UNSET:
        require(side is None and not lower is upper is UNSET)
        return None if lower is UNSET else lower, None if upper is UNSET else upper
    relation = OPERATORS.get(row.op)
    if relation is None or side is None or not lower is upper is UNSET:
        raise Unusual
    return None if relation == "<=" else side, None if relation == ">=" else side
