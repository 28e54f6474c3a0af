"""The observer that stores a running job's log and progress."""

import math
import threading
import time
from collections import deque
from dataclasses import replace
from typing import Any

import msgspec

from solver.core.interior import InteriorIteration
from solver.core.log import Ending, Kind, Segment, Stage, Steps
from solver.core.model import Model
from worker.encoding.log import encode_segment, encode_steps
from worker.store.connection import retry_until_available
from worker.store.work import Attempt, LogPiece, WorkStore

# How often the log is written. A job that ends sooner writes it along with its result.
FLUSH_INTERVAL = 0.25
_NEEDS_SEGMENT = (Kind.HANDOVER, Kind.REPAIR)


class UnwantedError(Exception):
    """The job was cancelled or deleted, or has been given to another worker."""


class LongHistoryError(Exception):
    """The log has outgrown its cap. Unchecked, a job that never ends would fill Redis."""


class Recorder:
    """The solver only appends to a list. A thread encodes and writes, so the solver never waits
    for the disk, and carries on while Redis is away.
    """

    def __init__(self, store: WorkStore, attempt: Attempt, model: Model, max_bytes: int) -> None:
        self.ending: Ending | None = None
        self._store = store
        self._attempt = attempt
        self._model = model
        self._bytes_left = max_bytes
        self._started = time.monotonic()
        self._records: deque[Segment | Steps] = deque()
        self._total = 0
        self._pieces = 0
        self._progress: dict[str, Any] = {
            "iterations": 0,
            "objective": None,
            "infeasibility": None,
            "phase": None,
            "stage": None,
            "method": None,
        }
        self._interior: InteriorIteration | None = None
        self._writer: tuple[threading.Thread, threading.Event] | None = None
        self._failure: Exception | None = None

    def begin(self, segment: Segment) -> None:
        self._records.append(segment)

    def record(self, steps: Steps) -> None:
        self._records.append(steps)

    def note_interior(self, iteration: InteriorIteration) -> None:
        self._interior = iteration

    def end(self, ending: Ending) -> None:
        self.ending = ending

    def poll(self) -> None:
        if self._failure is not None:
            raise self._failure
        # Most small jobs end before a thread would be worth starting.
        if self._writer is None and time.monotonic() - self._started > FLUSH_INTERVAL / 10:
            self.start_writing()

    def start_writing(self) -> None:
        stopped = threading.Event()
        thread = threading.Thread(target=self._write, args=(stopped,), daemon=True)
        self._writer = thread, stopped
        thread.start()

    def stop(self) -> None:
        if self._writer is not None:
            thread, stopped = self._writer
            stopped.set()
            thread.join()

    def rest(self) -> LogPiece:
        """Stop writing, and return what has not been written."""
        self.stop()
        if self._failure is not None:
            raise self._failure
        return replace(self._next_piece(), follows=self._pieces)

    def _write(self, stopped: threading.Event) -> None:
        try:
            while not stopped.wait(FLUSH_INTERVAL):
                self._pieces += 1
                self._send(self._pieces, self._next_piece())
        except Exception as error:  # Raised again in the solver's thread.
            self._failure = error

    def _send(self, number: int, piece: LogPiece) -> None:
        if not retry_until_available(lambda: self._store.append(self._attempt, number, piece)):
            raise UnwantedError
        self._bytes_left -= len(piece.steps) + sum(map(len, piece.segments))
        if self._bytes_left < 0:
            raise LongHistoryError

    def _next_piece(self) -> LogPiece:
        records = [self._records.popleft() for _ in range(len(self._records))]
        # The tableau after such a step can only be rebuilt from the segment that follows it.
        last = records[-1] if records else None
        if isinstance(last, Steps) and last.table["kind"][-1] in _NEEDS_SEGMENT:
            index = last.first + len(last) - 1
            self._records.appendleft(last.cut(index, index + 1))
            records[-1:] = [last.cut(0, index)] if len(last) > 1 else []

        for record in records:
            self._note(record)
        chunks = [record for record in records if isinstance(record, Steps)]
        progress = {**self._progress, "seconds": time.monotonic() - self._started}
        if self._interior is not None:
            progress["interior"] = self._interior
        return LogPiece(
            progress=msgspec.json.encode(progress),
            total=self._total,
            steps=encode_steps(Steps.join(chunks)) if chunks else b"",
            segments=[encode_segment(s, self._model) for s in records if isinstance(s, Segment)],
        )

    def _note(self, record: Segment | Steps) -> None:
        progress = self._progress
        if isinstance(record, Segment):
            stage, phase = int(record.stage), int(record.phase)
            progress["method"] = record.method.value
        else:
            step = record.table[-1]
            stage, phase = int(step["stage"]), int(step["phase"])
            progress["iterations"] = self._total = int(record.first) + len(record)
            for name in ("objective", "infeasibility"):
                progress[name] = float(step[name]) + 0.0 if math.isfinite(step[name]) else None
        progress["stage"], progress["phase"] = Stage(stage).name.lower(), phase
