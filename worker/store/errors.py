"""What the store raises. Each message is fit to show to a client."""

from typing import Literal


class UnavailableError(Exception):
    """Redis is down, frozen, still loading or refusing writes. A write may yet have happened."""


class FullError(Exception):
    """There is no room for more jobs just now."""

    def __init__(self, message: str, reason: Literal["queue", "memory"] = "queue") -> None:
        super().__init__(message)
        self.reason = reason


class IdempotencyConflictError(Exception):
    """The idempotency key was first used with another request."""


class JobGoneError(Exception):
    """The job was deleted or has expired."""


class HistoryChangedError(Exception):
    """The attempt whose history was being read has been abandoned, and its history with it."""
