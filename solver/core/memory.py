"""How much more memory a solve may take, so that it builds nothing that cannot fit."""

import psutil

# Of what is left, one structure may take this share.
_SHARE = 0.6
_ceiling: int | None = None


def cap_growth(allowance: int) -> None:
    """Say that this process will be ended if its memory grows by more than so many bytes."""
    global _ceiling
    _ceiling = psutil.Process().memory_info().rss + allowance


def spare_memory() -> float:
    spare = psutil.virtual_memory().available
    if _ceiling is not None:
        spare = min(spare, _ceiling - psutil.Process().memory_info().rss)
    return _SHARE * max(spare, 0)
