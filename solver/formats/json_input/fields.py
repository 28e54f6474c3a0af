"""The marshmallow fields that requests are made of, and their errors as pointers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from itertools import islice
from typing import Any, ClassVar

import numpy as np
from marshmallow import Schema, ValidationError, fields

from solver.core.errors import Fault, InputError, TooLargeError
from solver.core.limits import DEFAULT_LIMITS, Limits
from solver.formats.common import numerals
from solver.formats.common.decimals import read_decimals
from solver.formats.common.draft import name_problem
from solver.formats.common.messages import nearest, shown
from solver.formats.common.numerals import NumberError, NumberTooLargeError
from solver.formats.json_input.parsing import BadNumber, pointer_to

LIMITS = ContextVar("limits", default=DEFAULT_LIMITS)
# A client mends a few faults at a time, and a large model may have a million.
MOST_FAULTS = 20
# From this many numbers on, those in strings are read in bulk.
_MANY = 16
STRING = {"type": "string"}
NUMBER = {"type": ["number", "string"]}
OPTIONAL_NUMBER = {"type": ["number", "string", "null"]}


class PastLimit(str):
    """A message about a limit, which makes the whole error one of size."""


def kind_of(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, str):
        return f"the string {shown(value)}"
    return (
        "an object"
        if isinstance(value, dict)
        else "a list"
        if isinstance(value, list)
        else "a number"
    )


def read_number(value: Any, may_be_infinite: bool = False) -> float:
    limits = LIMITS.get()
    try:
        if isinstance(value, float):
            return value
        if isinstance(value, BadNumber):
            raise value.error
        if type(value) is int and abs(value) < _plain_integers(limits):
            return float(value)
        if type(value) not in (int, str):
            raise NumberError(f'Expected a number or a string such as "1/3", not {kind_of(value)}.')
        number = numerals.parse(str(value).strip().replace("−", "-"), limits)
    except NumberError as error:
        past = isinstance(error, NumberTooLargeError)
        raise ValidationError([PastLimit(error) if past else str(error)]) from None
    if math.isinf(number) and not may_be_infinite:
        raise ValidationError("This number must be finite.")
    return number


def read_numbers(values: Any) -> list[float]:
    """A list of numbers. Plain ones, the usual case, are checked in bulk."""
    if not isinstance(values, list):
        raise ValidationError(f"Expected a list of numbers, not {kind_of(values)}.")
    with suppress(ValidationError):
        return _plain_numbers(values, may_be_infinite=False)
    return each(read_number, values)


def read_sides(values: list[Any], missing: float) -> list[float]:
    """Numbers that may be infinite, or null for `missing`. A fault comes without its position."""
    return _plain_numbers([missing if value is None else value for value in values], True)


def _plain_numbers(values: list[Any], may_be_infinite: bool) -> list[float]:
    kinds = set(map(type, values))
    if kinds <= {float, numerals.Written, numerals.Printed}:
        return values
    beyond = _plain_integers(LIMITS.get())
    if kinds <= {float, int} and max(map(abs, values)) < beyond:
        return list(map(float, values))
    if str in kinds and len(values) >= _MANY:
        values = _with_decimals_read(values)
    return [
        value
        if isinstance(value, float)
        else float(value)
        if type(value) is int and abs(value) < beyond
        else read_number(value, may_be_infinite)
        for value in values
    ]


def _with_decimals_read(values: list[Any]) -> list[Any]:
    """Read all the strings at once, if they are finite numbers with nothing around them."""
    texts = [value for value in values if type(value) is str]
    listed = ",".join(texts)
    if listed.isascii() and listed.split() == [listed]:
        with suppress(ValueError):
            numbers = read_decimals(listed.encode(), len(texts), numerals.Numerals(LIMITS.get()))
            if np.isfinite(numbers.doubles).all():
                following = iter(numbers.tolist()).__next__
                return [following() if type(value) is str else value for value in values]
    return values


def _plain_integers(limits: Limits) -> int:
    """An integer of less than this size is a double, and within the limits."""
    size: int = 10 ** min(limits.digits, limits.exponent, numerals.SAFE_DIGITS)
    return size


def each(read: Any, items: Sequence[Any]) -> list[Any]:
    """Read every item, gathering faults under their positions."""
    results, faults = [], {}
    for at, item in enumerate(items):
        try:
            results.append(read(item))
        except ValidationError as error:
            faults[at] = error.messages
            if len(faults) == MOST_FAULTS:
                break
    if faults:
        raise ValidationError(faults)
    return results


def each_named(read: Any, members: Any, what: str) -> dict[str, Any]:
    """Read every value of an object, gathering faults under their keys."""
    if not isinstance(members, dict):
        raise ValidationError(f"Expected an object of {what} by name, not {kind_of(members)}.")
    try:
        return dict(zip(members, each(read, list(members.values())), strict=True))
    except ValidationError as error:
        assert isinstance(error.messages, dict)
        keys = list(members)
        raise ValidationError({keys[at]: fault for at, fault in error.messages.items()}) from None


def read_name(value: Any) -> str:
    if not isinstance(value, str):
        raise ValidationError(f"Expected a name as a string, not {kind_of(value)}.")
    if problem := name_problem(value, LIMITS.get()):
        raise ValidationError(
            [PastLimit(problem[1]) if problem[0] is TooLargeError else problem[1]]
        )
    return value


def read_string(value: Any) -> str:
    if not isinstance(value, str) or len(value) > 2000 or not value.isprintable():
        raise ValidationError("Expected a printable string of at most 2,000 characters.")
    return value


def read_indices(values: Any) -> np.ndarray:
    def read(value: Any) -> int:
        if type(value) not in (int, float) or not 0 <= value < 2**31 or value % 1:
            raise ValidationError("Expected a whole number from 0 up.")
        return int(value)

    if not isinstance(values, list):
        raise ValidationError(f"Expected a list of indices, not {kind_of(values)}.")
    if set(map(type, values)) == {int}:
        with suppress(OverflowError):
            indices = np.fromiter(values, np.int32, len(values))
            if indices.min() >= 0:
                return indices
    return np.array(each(read, values), np.int32)


class Read(fields.Field[Any]):
    """A field that a function reads. `shape` is its JSON Schema, for the OpenAPI document."""

    default_error_messages = {  # noqa: RUF012
        "required": "This field is required.",
        "null": "This field cannot be null.",
    }

    def __init__(
        self, read: Any, shape: Mapping[str, Any], about: str, required: bool = False
    ) -> None:
        super().__init__(
            required=required, allow_none=not required, metadata={"description": about}
        )
        self.read, self.shape = read, shape

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Any:
        return self.read(value)


def choice(spellings: Mapping[str, Any], about: str, required: bool = False) -> Read:
    """One of some words, in any case. The first spelling of each value is the documented one."""
    words = list({value: word for word, value in reversed(list(spellings.items()))}.values())
    words.sort(key=list(spellings).index)

    def read(value: Any) -> Any:
        word = value.strip().lower() if isinstance(value, str) else ""
        if word in ("<", ">") and "<=" in spellings:
            raise ValidationError(
                f'"{word}" is strict, and a linear program has no strict '
                f'inequalities. Use "{word}=".'
            )
        if word not in spellings:
            hint = nearest(word, words) if word else ""
            raise ValidationError(
                f"Expected one of {', '.join(words)}, not {kind_of(value)}.{hint}"
            )
        return spellings[word]

    return Read(read, {"type": "string", "enum": words}, about, required)


def flag(about: str) -> Read:
    def read(value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"Expected true or false, not {kind_of(value)}.")
        return value

    return Read(read, {"type": "boolean"}, about)


class Strict(Schema):
    """An object whose unknown fields are errors that suggest the nearest name."""

    error_messages: ClassVar[dict[str, str]] = {"type": "Expected an object."}  # type: ignore[misc]

    def handle_error(self, error: ValidationError, data: Any, **_: Any) -> None:
        if isinstance(data, dict) and isinstance(error.messages, dict):
            known = list(self.load_fields)
            for key in islice((key for key in data if key not in known), MOST_FAULTS):
                hint = nearest(key, known) or f" The fields here are {', '.join(known)}."
                error.messages[key] = [f"Unknown field {shown(key)}.{hint}"]

    def read(self, value: Any) -> dict[str, Any]:
        """Load, leaving out what is null."""
        loaded: dict[str, Any] = self.load(value)
        return {name: item for name, item in loaded.items() if item is not None}


def read_list(schema: Strict, value: Any, most: int, what: str) -> list[dict[str, Any]]:
    if not isinstance(value, list):
        raise ValidationError(f"Expected a list of {what}, not {kind_of(value)}.")
    if len(value) > most:
        raise ValidationError([PastLimit(f"There are more {what} than the limit of {most}.")])
    return each(schema.read, value)


def located(read: Any, value: Any, limits: Limits, pointer: str) -> Any:
    """Run a reader on the part of a document at `pointer`, and raise its faults as ours."""
    token = LIMITS.set(limits)
    try:
        return read(value)
    except ValidationError as error:
        found = list(islice(_flattened(error.messages, pointer), MOST_FAULTS))
    finally:
        LIMITS.reset(token)
    kind = (
        TooLargeError if any(isinstance(detail, PastLimit) for detail, _ in found) else InputError
    )
    raise kind(*(Fault(str(detail), at) for detail, at in found))


def _flattened(messages: Any, pointer: str) -> Iterator[tuple[str, str]]:
    if isinstance(messages, str):
        yield messages, pointer
    elif isinstance(messages, dict):
        for step, inner in messages.items():
            yield from _flattened(
                inner, pointer if step == "_schema" else pointer + pointer_to(step)
            )
    else:
        for inner in messages:
            yield from _flattened(inner, pointer)
