"""Rival attempts at one result, each run for a budget of steps. Steps, unlike seconds, repeat on every run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

from aocompile.core import _native
from aocompile.runtime._watch import UNLIMITED, Watch

T = TypeVar("T")

_SHORTEST_TURN = 50_000  # steps; waking a thread for fewer would cost more than they do


@dataclass(eq=False)
class Attempt(Generic[T]):
    """``start`` is called at the first turn, and ``share`` before each, for the part of a turn that is due.

    One that is not complete only helps the others: that it has finished settles nothing.
    """

    start: Callable[[], _native.Task[T]]
    share: Callable[[], float] = lambda: 1
    is_complete: bool = True
    is_wanted: Callable[[T], bool] = lambda _: True
    task: _native.Task[T] | None = field(default=None, init=False)
    due: float = field(default=0, init=False)
    failed: bool = field(default=False, init=False)

    @cached_property
    def result(self) -> T:
        """A task hands its result over only once."""
        assert self.task is not None
        return self.task.result()


class Scheduler:
    """Owns the attempts' tasks. Leaving it as a context stops them, and frees their memory."""

    def __init__(self, watch: Watch) -> None:
        self.watch = watch
        self._tasks: list[_native.Task[Any]] = []
        self._shortage: MemoryError | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for task in self._tasks:
            task.cancel()

    def grant(self, attempt: Attempt[Any], steps: float, threads: int = 1) -> None:
        """Lets it go on, in the background, until it has done ``steps`` in all."""
        try:
            if attempt.task is None:
                attempt.task = attempt.start()
            if attempt.task not in self._tasks:
                self._tasks.append(attempt.task)
            attempt.task.allow_threads(threads)
            attempt.task.grant(int(min(steps, UNLIMITED)))
        except MemoryError as error:
            self._fail(attempt, error)

    def run(self, attempt: Attempt[Any], steps: float, threads: int = 1) -> bool:
        """As ``grant``, but waits. Returns whether it has finished. If memory runs out, it has ``failed``."""
        self.watch.check()
        self.grant(attempt, steps, threads)
        if attempt.task is None:
            return False
        self.watch.wait(attempt.task)
        try:
            return attempt.task.finished()
        except MemoryError as error:
            self._fail(attempt, error)
            return False

    def stop(self, attempt: Attempt[Any]) -> None:
        """Frees its memory. If it runs again, it starts afresh."""
        if attempt.task is not None:
            attempt.task.cancel()
            self._tasks.remove(attempt.task)
        attempt.task = None

    def _fail(self, attempt: Attempt[Any], error: MemoryError) -> None:
        self.stop(attempt)
        attempt.failed, self._shortage = True, error.with_traceback(None)

    def out_of_memory(self) -> Exception:
        """The error for when every attempt has failed."""
        return self.watch.out_of_memory(self._shortage)

    def run_round(self, attempts: Iterable[Attempt[T]], turn: float, at_once: bool) -> Attempt[T] | None:
        """Gives each that has not failed its share of ``turn``, and returns one whose result ``is_wanted``."""
        alive = [attempt for attempt in attempts if not attempt.failed]
        for attempt in alive:
            attempt.due += turn * attempt.share()
        for attempt in alive if at_once else ():
            self.grant(attempt, attempt.due)
        for attempt in alive:
            if not attempt.failed and self.run(attempt, attempt.due):
                if attempt.is_wanted(attempt.result):
                    return attempt
                attempt.failed = True
        return None

    def take_turns(
        self,
        attempts: list[Attempt[Any]],
        turns: Iterator[int],
        *,
        newcomers: Iterable[Attempt[Any]] = (),
        is_over: Callable[[Attempt[Any]], bool] = lambda _: False,
    ) -> Attempt[Any] | None:
        """Runs rounds in which each attempt gets its share of the next of ``turns``, until a complete one finishes.

        Returns that one, or None once ``is_over``, which is asked after each turn, says so. An attempt that finishes
        or fails leaves the list. Before each round a newcomer goes to the front, and catches up with the others.
        """
        waiting, granted = iter(newcomers), 0
        while True:
            if newcomer := next(waiting, None):
                newcomer.due = granted
                attempts.insert(0, newcomer)
            if not any(attempt.is_complete for attempt in attempts):
                raise self.out_of_memory()
            granted += (turn := next(turns))
            for attempt in attempts.copy():
                attempt.due += turn * attempt.share()
                if attempt.due < (attempt.task.steps if attempt.task else 0) + _SHORTEST_TURN:
                    continue
                finished = self.run(attempt, attempt.due)
                if finished or attempt.failed:
                    attempts.remove(attempt)
                if finished and attempt.is_complete:
                    return attempt
                if is_over(attempt):
                    return None


def doubling(first: int) -> Iterator[int]:
    """Turns after each of which an attempt has had twice the steps."""
    yield first
    while True:
        yield first
        first *= 2
