"""A plan as tasks: a run of slices, in floating point or modulo one prime. Any thread or worker can do any of them."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from aocompile.core import _native
from aocompile.runtime._watch import Watch, limited

_STEPS_A_TASK = 5_000_000  # at least; handing a task out, and noting its result, costs about a hundredth of that
_MOST_TASKS = 1024  # for one pass


class Slices(NamedTuple):
    """``prime`` is 0 for floating point."""

    prime: int
    start: int
    end: int


class Job:
    """``sizes`` are those of the variables if marginals are wanted. Each thread keeps its tables between tasks."""

    def __init__(self, plan: _native.TablePlan, unit: float, sizes: Sequence[int] | None = None) -> None:
        self.plan, self.unit, self.sizes, self.threads = plan, unit, sizes, 1
        self._runners: dict[int, _native.TableRunner] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self.packed, self.unit, self.sizes)

    @cached_property
    def packed(self) -> bytes:
        return self.plan.to_bytes()

    @property
    def runner(self) -> _native.TableRunner:
        if (thread := threading.get_ident()) not in self._runners:
            self._runners[thread] = _native.TableRunner(self.plan, self.unit)
        return self._runners[thread]

    def release(self) -> None:
        self._runners.clear()

    def tasks(self, prime: int = 0, *, finest: bool = False) -> list[Slices]:
        """The ``finest`` are for a pass that all the other work waits for."""
        steps, slices = self.plan.cost[0], int(self.plan.cost[3])
        wanted = int((4 if finest else 1) * steps / _STEPS_A_TASK)
        size = -(-slices // max(1, min(_MOST_TASKS, wanted)))
        return [Slices(prime, start, min(start + size, slices)) for start in range(0, slices, size)]


def _unpacked(packed: bytes, unit: float, sizes: Sequence[int] | None) -> Job:
    watch = limited()
    return Job(watch.run(_native.unpack_plan(packed, watch.memory)), unit, sizes)


class Weighed(NamedTuple):
    """The logarithms of the factors that all slices share, and of the sum of the rest. ``shares`` are marginals."""

    shared: list[float]
    log: float
    shares: list[float] | None

    def plus(self, other: Weighed) -> Weighed:
        if (top := max(self.log, other.log)) == -math.inf or min(self.log, other.log) == -math.inf:
            return self if self.log == top else other
        one, two = math.exp(self.log - top), math.exp(other.log - top)
        pairs = zip(self.shares or (), other.shares or (), strict=True)
        shares = self.shares and [(one * x + two * y) / (one + two) for x, y in pairs]
        return Weighed(self.shared, top + math.log(one + two), shares)


def weigh_slices(watch: Watch, task: Slices, job: Job) -> Weighed:
    total = None
    for number in range(task.start, task.end):
        watch.check()
        shared, own = job.runner.log_weights(number, job.threads)
        is_possible = -math.inf not in (*shared, *own)
        shares = job.runner.marginals(job.sizes) if job.sizes is not None and is_possible else None
        found = Weighed(shared, math.fsum(own), shares)
        total = found if total is None else total.plus(found)
    assert total is not None
    return total


def count_slices(watch: Watch, task: Slices, job: Job) -> list[int]:
    """The residues of the shared factors, and then that of the sum of the rest."""
    total = 0
    for number in range(task.start, task.end):
        watch.check()
        shared, own = job.runner.residues(number, task.prime, job.threads)
        total += math.prod(own)
    return [residue % task.prime for residue in (*shared, total)]
