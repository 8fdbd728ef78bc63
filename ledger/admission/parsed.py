"""A batch, parsed and checked line by line before the write lock is taken."""

import pickle
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO

import msgspec

from ledger.admission.diagnosis import names_in
from ledger.admission.parsing import MAX_LINE_BYTES, Submission, parse_and_encode, to_line
from ledger.errors import Problem, Refused, StoreError
from ledger.events import SubmittedEvent
from ledger.records import stream_of
from ledger.storage.codec import decode_state

MAX_PROBLEMS = 100
_EVENTS_PER_STEP = 2000
_BYTES_PER_STEP = 4 * 2**20
# What comes after this many stored bytes waits in a temporary file, so that memory stays flat.
_BYTES_HELD = 16 * 2**20


class Step(msgspec.Struct):
    """Some consecutive events, each with its line, its stream and its stored bytes."""

    number: int
    lines: list[int] = []
    streams: list[str] = []
    states: list[bytes] = []
    events: list[SubmittedEvent] = []


class Parsed:
    """`excused` are the names in the lines that were refused, and `last_steps` says where each stream ends.

    Its steps can be taken once. Close it afterwards.
    """

    def __init__(self, numbered: Iterable[tuple[int, Submission]]) -> None:
        self.problems: list[Problem] = []
        self.excused: set[str] = set()
        self.last_steps: dict[str, int] = {}
        self._held: deque[Step] = deque()
        self._spool: IO[bytes] | None = None
        self._spooled = self._size = 0
        try:
            for step, size in self._parse(numbered):
                self._keep(step, size)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._spool:
            with suppress(OSError):
                self._spool.close()

    def steps(self) -> Iterator[Step]:
        while self._held:
            yield self._held.popleft()
        if self._spool:
            self._spool.seek(0)
            for _ in range(self._spooled):
                step = pickle.load(self._spool)
                step.events = list(map(decode_state, step.states))
                yield step

    def _parse(self, numbered: Iterable[tuple[int, Submission]]) -> Iterator[tuple[Step, int]]:
        step, size = Step(0), 0
        for line, submission in numbered:
            text = b""
            try:
                text = submission if type(submission) is bytes else to_line(submission)
                event, state = parse_and_encode(text)
            except Refused as refused:
                self.excused |= names_in(text) if len(text) <= MAX_LINE_BYTES else set()
                self.problems += [msgspec.structs.replace(problem, line=line) for problem in refused.problems]
                if len(self.problems) >= MAX_PROBLEMS:
                    return
                continue
            step.lines.append(line)
            step.streams.append(stream_of(event))
            step.states.append(state)
            step.events.append(event)
            size += len(state)
            if len(step.lines) >= _EVENTS_PER_STEP or size >= _BYTES_PER_STEP:
                yield step, size
                step, size = Step(step.number + 1), 0
        yield step, size

    def _keep(self, step: Step, size: int) -> None:
        self.last_steps.update(dict.fromkeys(step.streams, step.number))
        self._size += size
        if self._size <= _BYTES_HELD:
            self._held.append(step)
            return
        try:
            self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115
            pickle.dump(msgspec.structs.replace(step, events=[]), self._spool)
            self._spool.flush()
            self._spooled += 1
        except OSError as error:
            raise StoreError(
                f"So large a batch waits in a temporary file, which cannot be written ({error.strerror}). "
                "Nothing was stored. Set TMPDIR to a folder with room, or split the batch."
            ) from None
