"""Whether two readings of one text agree, though one may have a row where the other has a bound."""

from collections import defaultdict
from math import inf

from solver.formats.common.draft import Draft, file_bound


def same_meaning(first: Draft, second: Draft) -> bool:
    return _meaning(first) == _meaning(second)


def _meaning(draft: Draft) -> object:
    terms: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    values = draft.all_entry_values().doubles.tolist()
    entries = zip(draft.entry_rows, draft.entry_columns, values, strict=True)
    for row, column, value in entries:
        terms[row][column] += value
    lower, upper = list(draft.lower), list(draft.upper)
    rows = set()
    for row, sides in enumerate(zip(draft.row_lower, draft.row_upper, strict=True)):
        least, most = map(file_bound, sides)
        if list(terms[row].values()) == [1]:
            (column,) = terms[row]
            lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        elif (least, most) != (-inf, inf):
            rows.add((frozenset(terms[row].items()), least, most))
    bounds = [*map(file_bound, lower), *map(file_bound, upper)]
    return list(draft.columns), draft.cost, draft.constant, bounds, rows, draft.integers
