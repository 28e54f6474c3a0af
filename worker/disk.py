"""The free space under the embedded Redis server. Another server's disk cannot be seen."""

import contextlib
import shutil
import time
from pathlib import Path

from worker.settings import Settings

DISK_FULL = "The job store's disk is full. Free some space on it."
# Left for running jobs to end in, or on a small disk a tenth of it.
_MARGIN = 64 << 20
_FULL_BELOW = 1 << 20
# A look at the disk is slow beside a small job, so it briefly serves for a share of the room.
_CREDIT_SHARE, _CREDIT_SECONDS = 0.001, 0.1


class EmbeddedDisk:
    def __init__(self, settings: Settings) -> None:
        self._folder: Path | None = None
        self._credit = self._look_at = 0.0
        folder = Path(settings.data_dir) / "redis"
        with contextlib.suppress(OSError):
            if settings.data_dir and (folder / "url").read_text().strip() == settings.redis_url:
                self._folder = folder

    def has_room(self, size: int) -> bool:
        self._credit -= size
        if self._folder is None or (self._credit > 0 and time.monotonic() < self._look_at):
            return True
        try:
            usage = shutil.disk_usage(self._folder)
        except OSError:
            return True
        spare = usage.free - size - min(_MARGIN, (usage.used + usage.free) // 10)
        self._credit, self._look_at = _CREDIT_SHARE * spare, time.monotonic() + _CREDIT_SECONDS
        return spare >= 0

    def is_full(self) -> bool:
        return self._folder is not None and is_full(self._folder)


def is_full(folder: Path) -> bool:
    try:
        return shutil.disk_usage(folder).free < _FULL_BELOW
    except OSError:
        return False
