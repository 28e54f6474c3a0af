"""How much more memory a solve may take, so that it builds nothing that cannot fit."""

import ctypes
import platform

import psutil

# Of what is left, one structure may take this share.
_SHARE = 0.6
_ceiling: int | None = None

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def cap_growth(allowance: int) -> None:
    """Say that this process will be ended if its memory grows by more than so many bytes."""
    global _ceiling
    _ceiling = psutil.Process().memory_info().rss + allowance


def spare_memory() -> float:
    spare = psutil.virtual_memory().available
    if _ceiling is not None:
        spare = min(spare, _ceiling - psutil.Process().memory_info().rss)
    return _SHARE * max(spare, 0)


def keep_freed_memory() -> None:
    """Have glibc keep some memory for the next task: fresh pages cost a short one a fifth more."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)
