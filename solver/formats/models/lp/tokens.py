"""A window of LP text as arrays of tokens. A token's kind is one letter:

v  a name      n  a number      N  a number that ends its line      f  "free"
+ - < > = :    themselves, with < for <= too                        ?  anything else
"""

import re

import numpy as np

from solver.core.numbers import Mask
from solver.formats.common import bulk
from solver.formats.common.bulk import Integers, require
from solver.formats.common.decimals import Decimals
from solver.formats.common.numerals import Numerals
from solver.formats.common.spans import PADDING, Spans

PLUS, MINUS, LESS, MORE, EQUAL, COLON = b"+-<>=:"
NAME, NUMBER, LAST_NUMBER, FREE, OTHER = b"vnNf?"
# An inner character may only stand within a name.
_NEWLINE, _SPACE, _INNER = b"\n _"
_IN_BOUNDS = {"inf": NUMBER, "infinity": NUMBER, "free": FREE}
_IN_SUMS = {"inf": OTHER, "infinity": OTHER}
_LOWER_CASE = 0x20
# Room to look two characters back.
_MARGIN = "  "
_ONE = Decimals.of([1.0])


def _classes() -> bytes:
    """By a byte, the kind of token that it starts."""
    table = dict.fromkeys([*range(ord("!"), ord("~") + 1), *range(128, 256)], NAME)
    table |= dict.fromkeys(b"0123456789.", NUMBER) | dict.fromkeys(b"[]/,", _INNER)
    table |= {code: code for code in b"+-<>=:\n "} | {ord("\t"): _SPACE}
    return bytes(OTHER if code in b"\\*^" else table.get(code, OTHER) for code in range(256))


_CLASSES = _classes()


class Tokens:
    """Those that the window opens with, as far as their kinds match `pattern`."""

    def __init__(self, window: str, pattern: re.Pattern[bytes], in_bounds: bool) -> None:
        if not window.isascii():
            window = re.sub(r"[^\0-\x7f]", lambda m: m[0] if m[0].isalpha() else "^", window)
        self._data = f"{_MARGIN}{window}{PADDING}".encode()
        kinds, places, lengths = _scan(self._data)
        words, special = Spans(self._data, places, lengths), _IN_BOUNDS if in_bounds else _IN_SUMS
        initials = np.frombuffer(self._data, np.uint8)[places] | _LOWER_CASE
        maybe = np.flatnonzero((initials == ord("i")) | (initials == ord("f")))
        maybe = maybe[np.isin(lengths[maybe], list(map(len, special)))]
        if len(maybe):
            distinct, positions = words[maybe].without_repeats()
            found = np.array([special.get(text.lower(), 0) for text in distinct.texts()])[positions]
            kinds[maybe[found > 0]] = found[found > 0]
        match = pattern.match(kinds.tobytes())
        count = match.end() if match else 0
        require(count)
        self.kinds, self.words, self._places = kinds[:count], words[:count], places[:count]

    def offsets(self, tokens: Integers) -> list[int]:
        """Where these start in the window, in characters."""
        places = self._places[tokens]
        if not self._data.isascii():
            # The bytes after the first of a character in UTF-8.
            places -= np.cumsum(np.frombuffer(self._data, np.uint8) >> 6 == 0b10)[places]
        offsets: list[int] = (places - len(_MARGIN)).tolist()
        return offsets

    def where(self, *kinds: int) -> Mask:
        found: Mask = np.logical_or.reduce([self.kinds == kind for kind in kinds])
        return found

    def values(self, tokens: Integers, numerals: "PlainNumerals") -> Decimals:
        """For each of these: a number with its sign, -1 for a minus, and otherwise 1."""
        kinds = self.kinds[tokens]
        is_number = (kinds == NUMBER) | (kinds == LAST_NUMBER)
        words, positions = self.words[tokens[is_number]].without_repeats()
        chosen = np.full(len(tokens), len(words))
        chosen[is_number] = positions
        values = Decimals.joined([bulk.numbers_of(words.listed(), len(words), numerals), _ONE])
        return values[chosen].negated_where(self.kinds[tokens - is_number] == MINUS)


class PlainNumerals(Numerals):
    """Elsewhere "1/3" and "1d3" are numbers. Here they are two tokens."""

    def __missing__(self, text: str) -> float:
        require(text[0] in "iI" or not text.strip("0123456789.eE+-"))
        return super().__missing__(text)


def _scan(data: bytes) -> tuple[Integers, Integers, Integers]:
    """Each token's kind, its first byte, and its length if it is a word."""
    codes = np.frombuffer(data, np.uint8)
    classes = np.frombuffer(data.translate(_CLASSES), np.uint8)
    in_word = (classes == NAME) | (classes == NUMBER) | (classes == _INNER)
    is_sign = (codes[1:] == PLUS) | (codes[1:] == MINUS)
    signs = np.flatnonzero(is_sign & (codes[:-1] | _LOWER_CASE == ord("e"))) + 1
    exponents = signs[(classes[signs - 2] == NUMBER) & (classes[signs + 1] == NUMBER)]
    in_word[exponents] = True
    starts = classes != _SPACE
    starts[1:] &= ~(in_word[1:] & in_word[:-1])
    starts[1:] &= ~((codes[1:] == EQUAL) & ((codes[:-1] == LESS) | (codes[:-1] == MORE)))
    places = np.flatnonzero(starts)
    kinds = classes[places]
    # A label may start with a digit. Only a number holds a sign.
    kinds[:-1][(kinds[1:] == COLON) & (kinds[:-1] == NUMBER)] = NAME
    with_sign = np.searchsorted(places, exponents) - 1
    kinds[with_sign[kinds[with_sign] != NUMBER]] = OTHER
    breaks = kinds == _NEWLINE
    kinds[:-1][breaks[1:] & (kinds[:-1] == NUMBER)] = LAST_NUMBER
    kinds[1:][breaks[:-1] & (kinds[1:] == COLON)] = OTHER
    places, kinds = places[~breaks], kinds[~breaks]
    ends = places.copy()
    ends[in_word[places]] = np.flatnonzero(in_word[:-1] > in_word[1:]) + 1
    return kinds, places, ends - places
