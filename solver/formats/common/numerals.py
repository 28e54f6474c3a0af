"""Numbers as they are written: a double, and the exact value where the double would lose it."""

import math
import re

from gmpy2 import mpq

from solver.core.errors import InputError, TooLargeError, UnreadableError
from solver.core.limits import Limits
from solver.core.numbers import Number, Rational, as_written, to_float
from solver.core.printed import printed_number
from solver.formats.common.messages import shown

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")
_INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
# Any decimal of this many digits is the shortest one that rounds to its double.
SAFE_DIGITS = 15
# Doubles end here, whatever the limit on exponents says.
_LARGEST_EXPONENT = 300


class NumberError(ValueError):
    """The text is no number. The message says why; the caller knows where."""

    kind: type[InputError] = UnreadableError


class NumberTooLargeError(NumberError):
    """The number is past a limit."""

    kind = TooLargeError


class Written(float):
    """A double that stands for another number than its own shortest decimal, such as 1/3."""

    __slots__ = ("_exact",)
    _exact: Rational

    @property
    def exact(self) -> Rational:
        return self._exact

    @staticmethod
    def of(rounded: float, number: Rational) -> "Written":
        written = Written(rounded)
        written._exact = number
        return written


class Printed(Written):
    """One that stands for its own print with 17 digits. See `core/printed.py`."""

    __slots__ = ()

    @property
    def exact(self) -> Rational:
        return printed_number(self)


def from_exact(number: Number) -> float:
    """The double for an exact number, which remembers that number if it has to."""
    rounded = to_float(number)
    if math.isinf(rounded) or as_written(rounded) == number:
        return rounded
    return Written.of(rounded, mpq(number))


def exact(value: float) -> Number:
    return value.exact if isinstance(value, Written) else as_written(value)


def negated(value: float) -> float:
    return Written.of(-value, -value.exact) if isinstance(value, Written) else -value


def total(first: float, second: float) -> float:
    """The sum as a person would write it: 0.1 + 0.2 is 0.3."""
    if math.isinf(first) or math.isinf(second):
        return first + second
    return from_exact(exact(first) + exact(second))


def parse(text: str, limits: Limits) -> float:
    """Read a decimal, a fraction of two decimals, or an infinity."""
    if _INFINITY.fullmatch(text):
        return -math.inf if text[0] == "-" else math.inf
    above, line, below = text.partition("/")
    digits = sum(
        map(str.isdigit, re.sub(r"[eEdD][+-]?[0-9]{1,4}\b", "", text[: 9 * limits.digits + 99]))
    )
    if digits > limits.digits:
        raise NumberTooLargeError(
            f"{shown(text)} has more digits than {limits.describe('digits')}."
        )
    if not line:
        return _decimal(text, text, limits)
    numerator, denominator = (
        exact(_decimal(part.strip(), text, limits)) for part in (above, below)
    )
    if denominator == 0:
        raise NumberError(f"{shown(text)} divides by zero.")
    return checked(from_exact(numerator / denominator), limits, nonzero=numerator != 0)


def _decimal(text: str, whole: str, limits: Limits) -> float:
    match = _DECIMAL.fullmatch(text)
    if match is None:
        hint = " Write decimals with a point, and no thousands separator." if "," in text else ""
        raise NumberError(f"{shown(whole)} is not a number.{hint}")
    sign, before, after, power = match.groups("")
    figures = (before + after).strip("0")
    if not figures:
        return 0.0
    value = checked(float(f"{sign}{before}.{after}e{power or 0}"), limits, nonzero=True, text=whole)
    if len(figures) <= SAFE_DIGITS or repr(value) == text:
        return value
    number = mpq(before + after) * mpq(10) ** (int(power or 0) - len(after))
    return from_exact(-number if sign == "-" else number)


def magnitude_range(limits: Limits) -> tuple[float, float]:
    """A nonzero number is at least the first, and under the second."""
    exponent = min(limits.exponent, _LARGEST_EXPONENT)
    return float(f"1e-{exponent}"), float(f"1e{exponent + 1}")


def checked(value: float, limits: Limits, nonzero: bool = False, text: str | None = None) -> float:
    least, beyond = magnitude_range(limits)
    if (value or nonzero) and not least <= abs(value) < beyond:
        what = "The number" if text is None else shown(text)
        raise NumberTooLargeError(f"{what} has an exponent past {limits.describe('exponent')}.")
    return value


class Numerals(dict[str, float]):
    """`numerals[text]` parses, and remembers the answer: model files repeat their numbers."""

    _REMEMBERED = 100_000

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._least, self._beyond = magnitude_range(limits)

    def __missing__(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (
            self._least <= abs(value) < self._beyond
            and len(text) <= self.limits.digits
            and (len(text) <= SAFE_DIGITS or repr(value) == text)
            and text.isascii()
            and "_" not in text
        ):
            value = parse(text, self.limits)
        if len(self) < self._REMEMBERED:
            self[text] = value
        return value
