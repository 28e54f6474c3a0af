"""A result as the JSON that the API sends, so that serving it takes no parsing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import msgspec
import orjson

from worker.encoding.blob import seal

_SUMMARY = ("status", "objective", "method", "iterations", "seconds")


@dataclass(frozen=True)
class StoredResult:
    summary: dict[str, Any]
    # The length of the JSON with floats, before sealing.
    size: int
    floats: bytes
    fractions: bytes | None


class _BasisOnly(msgspec.Struct):
    basis: msgspec.Raw = msgspec.Raw()


def encode_result(floats: Mapping[str, Any], fractions: Mapping[str, Any] | None) -> StoredResult:
    """Take a result's document, and its exact twin if it has one."""
    text = _json(floats)
    return StoredResult(
        summary={key: floats[key] for key in _SUMMARY},
        size=len(text),
        floats=seal(text),
        fractions=None if fractions is None else seal(_json(fractions)),
    )


def basis_of(result: bytes) -> bytes | None:
    """Cut the basis out of a result's JSON."""
    return bytes(msgspec.json.decode(result, type=_BasisOnly).basis) or None


def _json(document: Mapping[str, Any]) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
