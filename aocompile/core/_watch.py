"""Running native tasks under a time limit and a memory limit, while the caller stays interruptible."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeVar

from aocompile._errors import InputError, LimitError
from aocompile.core import _native

T = TypeVar("T")

UNLIMITED = 2**63
_GLANCE_SECONDS = 0.05
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Progress:
    """How far a long call has got. ``width`` is None until a pseudo tree has been chosen.

    ``optimize`` also gives the cost or ``log10_weight`` of its ``best`` solution, and the ``bound`` that none beats.
    """

    stage: str
    seconds: float
    nodes: int
    megabytes: float
    width: int | None
    best: float | None = None
    bound: float | None = None


def _default_memory() -> int:
    """Three fifths of the memory of the machine or its container, which leaves room for queries and for others."""
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as file:
            total = min(total, int(file.read()))
    return total * 3 // 5


DEFAULT_MEMORY = _default_memory()
_native.limit_queries(DEFAULT_MEMORY)


def whole_number(name: str, number: Any, least: int) -> int:
    if not isinstance(number, Integral) or isinstance(number, bool) or int(number) < least:
        raise InputError(f"{name} is a whole number of at least {least}, not {number!r}")
    return int(number)


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return whole_number("threads", threads, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _positive(name: str, unit: str, number: Any) -> float:
    if not isinstance(number, Real) or not float(number) > 0:
        raise InputError(f"{name} is a number of {unit} above 0, not {number!r}")
    return float(number)


class Watch:
    """The limits and the progress of one call."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.started = time.monotonic()
        self.time_limit = None if time_limit is None else _positive("the time limit", "seconds", time_limit)
        self.bytes = DEFAULT_MEMORY
        if memory_limit is not None:
            self.bytes = int(min(_positive("the memory limit", "megabytes", memory_limit) * 2**20, UNLIMITED))
        self.memory = _native.Memory(self.bytes)
        self.stage = "starting"
        self.advice = "Raise the limit."
        self.width: int | None = None
        self.best: float | None = None
        self.bound: float | None = None
        self._nodes = 0
        self._progress = progress
        self._reported = self.started

    def check(self) -> None:
        now = time.monotonic()
        if self.time_limit is not None and now - self.started > self.time_limit:
            raise self._limit(f"the time limit of {self.time_limit:g} s")
        if self._progress and now - self._reported >= _GLANCE_SECONDS:
            self._reported = now
            state = (self.stage, now - self.started, self._nodes, self.memory.used / 2**20, self.width)
            self._progress(Progress(*state, self.best, self.bound))

    def count_nodes(self, nodes: int) -> None:
        self._nodes = max(self._nodes, nodes)

    def wait(self, task: _native.Task[Any]) -> None:
        """Returns once the task has finished or has used the steps that it was granted."""
        while not task.wait(_GLANCE_SECONDS):
            self._nodes = max(self._nodes, task.nodes)
            self.check()
        self._nodes = max(self._nodes, task.nodes)

    def run(self, task: _native.Task[T]) -> T:
        return self.run_all([task], 1)[0]

    def run_all(self, tasks: Sequence[_native.Task[T]], threads: int) -> list[T]:
        """Runs up to ``threads`` at a time. That is quickest if they are about equally long."""
        with self.owning(tasks):
            for place, task in enumerate(tasks):
                self.check()
                for due in tasks[place : place + threads]:
                    due.grant(UNLIMITED)
                self.wait(task)
            return [task.result() for task in tasks]

    @contextmanager
    def owning(self, tasks: Iterable[_native.Task[Any]]) -> Iterator[None]:
        """Stops the tasks and frees their memory on the way out, even if a traceback keeps them alive."""
        try:
            yield
        except MemoryError:
            raise self.out_of_memory() from None
        finally:
            for task in tasks:
                task.cancel()

    def out_of_memory(self) -> LimitError:
        return self._limit(f"the memory limit of {self.bytes / 2**20:,.0f} MB")

    def _limit(self, limit: str) -> LimitError:
        width = "" if self.width is None else f" on a pseudo tree of width {self.width}"
        progress = f"after {time.monotonic() - self.started:.1f} s and {self._nodes:,} nodes"
        return LimitError(f"{limit} was reached while {self.stage}{width}, {progress}. {self.advice}")


def in_slices(work: Callable[[int, int], object], count: int, size: int, threads: int) -> None:
    """Calls ``work(start, end)`` over ``range(count)``, in slices of at most ``size`` if there are several threads."""
    if threads == 1 or count <= size:
        work(0, count)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        list(pool.map(lambda start: work(start, min(start + size, count)), range(0, count, size)))
    finally:
        pool.shutdown(cancel_futures=True)
