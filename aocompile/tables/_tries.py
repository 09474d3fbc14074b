"""One round of tries at a cheaper plan, on the caller's threads or on the workers of a cluster."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from aocompile._errors import LimitError
from aocompile.core import _native
from aocompile.runtime._watch import Watch, limited

if TYPE_CHECKING:
    from aocompile.runtime._cluster import Cluster

_KINDS = {"marginals": _native.Question.marginals, "solutions": _native.Question.solutions}


class Try(NamedTuple):
    """It starts from a new order if it ``is_fresh``, and otherwise from the best plan so far.

    With ``slicing``, the arguments of ``finer``, its plan is cut into tasks, and so is judged by what it will cost.
    """

    is_fresh: bool
    steps: int
    seed: int
    slicing: tuple[float, float] | None = None


class Outcome(NamedTuple):
    """The least is the best. ``entries`` are at least the room, so all plans that fit are ranked by their ``steps``."""

    entries: float
    steps: float
    spent: int


@dataclass
class Tries:
    """What the tries share. A round that finds a better plan makes it the ``best``."""

    problem: _native.Problem
    question: str
    room: float
    wanted: list[bool]
    best: _native.TablePlan | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        plan = self.best.to_bytes() if self.best else None
        return _unpacked, (_native.pack_problem(self.problem), plan, self.question, self.room, self.wanted)

    def on_threads(self, tries: Sequence[Try], threads: int, watch: Watch) -> list[Outcome]:
        outcomes, plans = zip(*self.run(tries, threads, watch), strict=True)
        self._offer(plans[min(range(len(plans)), key=lambda place: outcomes[place][:2])])
        return list(outcomes)

    def on_workers(self, tries: Sequence[Try], cluster: Cluster, watch: Watch) -> list[Outcome]:
        outcomes, packed = cluster.least(try_on_worker, tries, self)
        self._offer(watch.run(_native.unpack_plan(packed, watch.memory)) if packed else None)
        return outcomes

    def run(self, tries: Sequence[Try], threads: int, watch: Watch) -> list[tuple[Outcome, _native.TablePlan | None]]:
        tasks = [self._task(own, watch.memory) for own in tries]
        try:
            plans = watch.run_all(tasks, threads)
        except LimitError:  # unless it is the time, the tables of the network itself do not fit
            watch.check()
            plans = [None] * len(tasks)
        for place, (own, plan) in enumerate(zip(tries, plans, strict=True)):
            if plan and own.slicing:
                plans[place] = watch.run(plan.finer(*own.slicing, watch.memory))
        return [
            (Outcome(*self._rank(plan), max(task.steps, own.steps)), plan)
            for own, task, plan in zip(tries, tasks, plans, strict=True)
        ]

    def _task(self, own: Try, memory: _native.Memory) -> _native.Task[Any]:
        if self.best and not own.is_fresh:
            return self.best.varied(own.steps, own.seed, memory)
        kind = _KINDS.get(self.question, _native.Question.total)
        purpose = _native.Purpose(kind, self.question == "count", self.room, self.wanted)
        return _native.plan_tables(self.problem, purpose, self.best, own.steps, own.seed, memory)

    def _offer(self, plan: _native.TablePlan | None) -> None:
        self.best = min(self.best, plan, key=self._rank)

    def _rank(self, plan: _native.TablePlan | None) -> tuple[float, float]:
        return (max(plan.cost[2], self.room), plan.cost[0]) if plan else (math.inf, math.inf)


def _unpacked(problem: bytes, plan: bytes | None, question: str, room: float, wanted: list[bool]) -> Tries:
    watch = limited()
    best = watch.run(_native.unpack_plan(plan, watch.memory)) if plan else None
    return Tries(watch.run(_native.unpack_problem(problem, watch.memory)), question, room, wanted, best)


def try_on_worker(watch: Watch, own: Try, tries: Tries) -> tuple[Outcome, bytes | None]:
    ((outcome, plan),) = tries.run([own], 1, watch)
    return outcome, plan.to_bytes() if plan else None
