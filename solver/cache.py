"""Where compiled code is kept between runs."""

import functools
import os
import tempfile
from pathlib import Path

import platformdirs


@functools.cache
def cache_directory() -> Path:
    """SIMPLEXD_CACHE_DIR, else the user's cache folder, else (no home to write to) a new one."""
    chosen = os.environ.get("SIMPLEXD_CACHE_DIR") or platformdirs.user_cache_path("simplexd")
    try:
        Path(chosen).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=chosen).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="simplexd-cache-"))
    return Path(chosen)
