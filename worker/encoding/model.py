"""A model and its options as bytes."""

from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from solver.core.model import Model, Part, Sense, unchecked_model
from solver.core.numbers import Floats, Rational
from solver.core.options import Options
from solver.core.printed import PrintedNumbers, printed_text
from worker.encoding.blob import seal, unseal

_ARRAYS = {
    "cost": "<f8",
    "start": "<i4",
    "index": "<i4",
    "value": "<f8",
    "lower": "<f8",
    "upper": "<f8",
    "row_lower": "<f8",
    "row_upper": "<f8",
}


class _StoredModel(msgspec.Struct):
    name: str
    sense: Sense
    constant: float
    # Decoded as bytearrays, because compiled code takes only writable arrays.
    arrays: dict[str, bytearray]
    variable_names: list[str]
    constraint_names: list[str]
    unnamed_rows: bytearray | None
    given_slacks: dict[int, str]
    written: dict[Part, dict[int, str]]


_model_decoder = msgspec.msgpack.Decoder(_StoredModel)
_options_decoder = msgspec.json.Decoder(Options)


def encode_model(model: Model) -> bytes:
    """Return the payload, to be sealed. Its length is about the model's size in memory."""
    stored = _StoredModel(
        name=model.name,
        sense=model.sense,
        constant=float(model.constant),
        arrays={part: _raw(getattr(model, part), dtype) for part, dtype in _ARRAYS.items()},
        variable_names=list(model.variable_names),
        constraint_names=list(model.constraint_names),
        unnamed_rows=None if model.unnamed_rows is None else _raw(model.unnamed_rows, "?"),
        given_slacks={int(row): name for row, name in model.given_slacks.items()},
        written={part: _texts(numbers) for part, numbers in model.written.items()},
    )
    return msgspec.msgpack.encode(stored)


def decode_model(blob: bytes) -> Model:
    stored = _model_decoder.decode(unseal(blob))
    arrays: dict[str, Any] = {
        part: np.frombuffer(stored.arrays[part], dtype) for part, dtype in _ARRAYS.items()
    }
    unnamed = stored.unnamed_rows
    return unchecked_model(
        name=stored.name,
        sense=stored.sense,
        constant=stored.constant,
        variable_names=stored.variable_names,
        constraint_names=stored.constraint_names,
        unnamed_rows=None if unnamed is None else np.frombuffer(unnamed, np.bool_),
        given_slacks=stored.given_slacks,
        written={
            part: _numbers(texts, arrays.get(part, np.array([stored.constant])))
            for part, texts in stored.written.items()
        },
        **arrays,
    )


def _texts(numbers: Mapping[int, Rational]) -> dict[int, str]:
    """A fraction is written as one, and only a double's print has an exponent."""
    if not isinstance(numbers, PrintedNumbers):
        return {int(at): str(number) for at, number in numbers.items()}
    prints = map(printed_text, numbers.doubles.tolist())
    return dict(zip(numbers.places.tolist(), prints, strict=True)) | _texts(numbers.others)


def _numbers(texts: dict[int, str], doubles: Floats) -> Mapping[int, Rational]:
    others = {at: mpq(text) for at, text in texts.items() if "e" not in text}
    if len(others) == len(texts):
        return others
    places = np.fromiter((at for at in texts if at not in others), np.int64)
    return PrintedNumbers(places, doubles[places], others)


def encode_options(options: Options) -> bytes:
    return seal(msgspec.json.encode(options))


def decode_options(blob: bytes) -> Options:
    return _options_decoder.decode(unseal(blob))


def _raw(array: NDArray[Any], dtype: str) -> bytearray:
    return bytearray(np.ascontiguousarray(array, dtype).data)
