"""Parse JSON that has no fault, with msgspec. See `common/bulk.py`."""

from typing import Any

import msgspec
import numpy as np

from solver.core.limits import Limits
from solver.formats.common.bulk import Unusual, numbers_of, require
from solver.formats.common.numerals import Numerals

# Literals are checked so many at a time, and then forgotten.
_BATCH = 2**15


class _Literals(dict[str, float]):
    """Reads each literal as a double at first, and notes those for which that is wrong."""

    def __init__(self, limits: Limits) -> None:
        self._numerals = Numerals(limits)
        self.corrected: dict[str, float] = {}

    def __missing__(self, text: str) -> float:
        if len(self) == _BATCH:
            self.check()
        # Adding zero turns -0.0 into 0.0.
        self[text] = value = float(text) + 0.0
        return value

    def check(self) -> None:
        texts = list(self)
        numbers = numbers_of(",".join(texts).encode(), len(texts), self._numerals)
        places = np.flatnonzero(numbers.tags)
        self.corrected.update(
            zip(map(texts.__getitem__, places), numbers[places].tolist(), strict=True)
        )
        self.clear()


def load_plain(text: str, limits: Limits) -> Any:
    literals = _Literals(limits)
    try:
        document = msgspec.json.Decoder(float_hook=literals.__getitem__).decode(text)
        # msgspec keeps the last of a repeated key, and so the document loses a colon.
        require("\\u003" not in text)
        require(msgspec.json.encode(document).count(b":") == text.count(":"))
    except (msgspec.MsgspecError, ValueError, OverflowError):
        raise Unusual from None
    if literals:
        literals.check()
    if not (exact := literals.corrected):
        return document
    del document
    return msgspec.json.Decoder(float_hook=lambda t: exact.get(t) or float(t) + 0.0).decode(text)
