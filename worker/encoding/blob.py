"""The frame around every stored value: a format version, a codec, and the payload."""

from enum import IntEnum
from typing import Any

import numpy as np
import zstandard
from numpy.typing import DTypeLike, NDArray

FORMAT_VERSION = 1

# Below this many bytes, compressing costs more time than it saves in Redis.
_COMPRESS_FROM = 1024
# From this many, a second thread is worth starting: a client is usually waiting.
_TWO_THREADS_FROM = 4 << 20


class _Codec(IntEnum):
    PLAIN = 0
    ZSTANDARD = 1


class NewerFormatError(Exception):
    """The data was stored by a later release."""

    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.version = version

    def __str__(self) -> str:
        return (
            f"The job is stored in format {self.version}, and this release reads formats up to "
            f"{FORMAT_VERSION}. Upgrade simplexd."
        )


def seal(payload: bytes) -> bytes:
    if len(payload) < _COMPRESS_FROM:
        return bytes((FORMAT_VERSION, _Codec.PLAIN)) + payload
    compressor = zstandard.ZstdCompressor(level=1, threads=2 * (len(payload) >= _TWO_THREADS_FROM))
    return bytes((FORMAT_VERSION, _Codec.ZSTANDARD)) + compressor.compress(payload)


def unseal(blob: bytes) -> bytes:
    if blob[0] > FORMAT_VERSION:
        raise NewerFormatError(blob[0])
    if blob[1] == _Codec.PLAIN:
        return blob[2:]
    return zstandard.decompress(memoryview(blob)[2:])


def to_planes(array: NDArray[Any], dtype: DTypeLike) -> bytes:
    """Lay out every item's first byte, then every item's second, and so on.

    High bytes seldom differ between neighbours, so this compresses far better than item order.
    """
    items = np.ascontiguousarray(array, dtype)
    return items.view(np.uint8).reshape(-1, items.itemsize).T.tobytes()


def from_planes(data: bytes, dtype: DTypeLike) -> NDArray[Any]:
    planes = np.frombuffer(data, np.uint8).reshape(np.dtype(dtype).itemsize, -1)
    return planes.T.copy().reshape(-1).view(dtype)


def to_gaps(indices: NDArray[Any]) -> bytes:
    """Store indices as the differences between neighbours, which are small where they ascend."""
    gaps = indices.astype("<i4")
    gaps[1:] -= indices[:-1]
    return to_planes(gaps, "<i4")


def from_gaps(data: bytes) -> NDArray[np.int32]:
    return np.cumsum(from_planes(data, "<i4"), dtype=np.int32)
