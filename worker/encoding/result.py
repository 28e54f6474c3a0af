"""A result as the JSON that the API sends, so that serving it takes no parsing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import numpy as np

from solver.core.numbers import Codes
from solver.core.result import Result, as_dict
from solver.formats.results.document import result_document
from worker.encoding.blob import seal, unseal

_SUMMARY = ("status", "objective", "method", "iterations", "seconds")
# From this many names on, a map is written without a dict, and a basis is stored by position too.
_MANY = 1000


@dataclass(frozen=True)
class StoredResult:
    summary: dict[str, Any]
    # The length of the JSON with floats, before sealing.
    size: int
    floats: bytes
    fractions: bytes | None
    # For jobs with changes, which would otherwise parse the whole result for it.
    basis_codes: bytes | None = None


class _BasisOnly(msgspec.Struct):
    basis: msgspec.Raw = msgspec.Raw()


def _from_numpy(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"A result cannot hold a {type(value).__name__}.")


# msgspec writes a result of 300,000 variables and rows (18 MB) in 40 ms. The standard library
# takes 700 ms, and orjson's 30 ms is not worth a second dependency.
_encoder = msgspec.json.Encoder(enc_hook=_from_numpy)


def encode_result(floats: Mapping[str, Any], fractions: Mapping[str, Any] | None) -> StoredResult:
    """Take a result's document, and its exact twin if it has one."""
    text = _encoder.encode(floats)
    return StoredResult(
        summary={key: floats[key] for key in _SUMMARY},
        size=len(text),
        floats=seal(text),
        fractions=None if fractions is None else seal(_encoder.encode(fractions)),
    )


def encode_solved(result: Result) -> StoredResult:
    stored = encode_result(
        result_document(result, False, _json_map),
        result_document(result, True, _json_map) if result.exact else None,
    )
    codes = result.answer.basis
    if codes is None or len(codes) < _MANY:
        return stored
    return replace(stored, basis_codes=seal(codes.astype(np.int8).tobytes()))


def decode_codes(blob: bytes) -> Codes:
    return np.frombuffer(bytearray(unseal(blob)), np.int8)


def _json_map(names: Sequence[str], values: list[Any]) -> object:
    """Filling a dict takes four times as long as writing it out."""
    if len(names) < _MANY:
        return as_dict(names, values)
    items: list[Any] = [None] * (2 * len(names))
    items[::2], items[1::2] = names, values
    # One item a line. JSON escapes every other line break, so these are all separators.
    text = bytearray(b"{") + _encoder.encode_lines(items)
    characters = np.frombuffer(text, np.uint8)
    breaks = np.flatnonzero(characters == ord("\n"))
    characters[breaks[::2]], characters[breaks[1::2]] = ord(":"), ord(",")
    characters[-1] = ord("}")
    return msgspec.Raw(text)


def basis_of(result: bytes) -> bytes | None:
    """Cut the basis out of a result's JSON."""
    return bytes(msgspec.json.decode(result, type=_BasisOnly).basis) or None
