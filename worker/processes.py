"""Ties between a parent process and its children."""

import ctypes
import os
import signal
import sys
import threading
import time

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def end_with_parent() -> None:
    """Have Linux kill this process if the thread that forked it ends, by SIGKILL even."""
    if _prctl is not None:
        _prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def follow_parent(parent: int) -> None:
    """Make sure, on any system, that this forked process does not outlive its parent."""
    end_with_parent()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if _prctl is None or os.getppid() != parent:
        threading.Thread(target=watch, daemon=True).start()


def describe_exit(code: int) -> str:
    """Put an exit code in words. A negative one is a signal."""
    if code >= 0:
        return f"exited with code {code}"
    names = {int(known): known.name for known in signal.Signals}
    return f"was killed by {names.get(-code, f'signal {-code}')}"


class StopRequest:
    """Notes SIGTERM, SIGINT and SIGHUP, for a loop to act on between its steps."""

    def __init__(self) -> None:
        self.made = False
        signal.signal(signal.SIGTERM, self._note)
        signal.signal(signal.SIGINT, self._note)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As it is under nohup.
            signal.signal(signal.SIGHUP, self._note)

    def _note(self, *_: object) -> None:
        self.made = True
