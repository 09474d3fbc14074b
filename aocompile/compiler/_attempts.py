"""One route on one tree, run a level at a time. Each level doubles the steps that it has been granted."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Literal

from aocompile.core import _native
from aocompile.core._watch import UNLIMITED, Watch
from aocompile.trees._heuristics import Plan

Route = Literal["search", "elimination"]

_NARROW = 12
SMALL_TABLES = 22
_BYTES_A_THREAD, _BYTES_A_LITERAL, _MOST_THREADS = 2**20, 200, 16
_TRIAL_LEVELS = 3  # a trial is this many doublings shorter than the round


def _is_tall(plan: Plan) -> bool:
    """The search handles a whole component at each level, so on such a tree it is quadratic. Elimination is linear."""
    return plan.width <= 2 * _NARROW and plan.height > 300 + 30 * plan.width


def is_thin(plan: Plan) -> bool:
    """Elimination needs no rival here, nor a better tree."""
    return _is_tall(plan) and plan.width <= _NARROW and plan.log2_entries - math.log2(len(plan.parents)) <= _NARROW + 1


def suits_elimination(problem: _native.Problem, plan: Plan) -> bool:
    return problem.is_dense or _is_tall(plan)


class Won(Exception):
    def __init__(self, native: _native.Diagram, plan: Plan) -> None:
        self.result = native, plan


@dataclass
class Course:
    """What the attempts of one race share. ``threads`` is for each attempt, and ``tasks`` are those that run."""

    factored: bool
    has_rivals: bool
    steps: int
    watch: Watch
    threads: int = 1
    favours_elimination: bool = False
    tasks: list[_native.Task[_native.Diagram]] = field(default_factory=list)


@dataclass(eq=False)
class Attempt:
    """``progress[level]`` is how far it had got at the end of that level."""

    course: Course
    problem: _native.Problem
    plan: Plan
    route: Route
    task: _native.Task[_native.Diagram] | None = field(default=None, init=False)
    progress: list[float] = field(default_factory=list, init=False)
    failed: bool = field(default=False, init=False)

    @property
    def share_done(self) -> float:
        return self.progress[-1] if self.progress else 0

    def on(self, plan: Plan) -> Attempt:
        """Itself if that is its tree. Otherwise it stops, and gives way to a new attempt."""
        if plan.parents == self.plan.parents:
            return self
        self.stop()
        return replace(self, plan=plan)

    def start(self, level: int) -> _native.Task[_native.Diagram]:
        course = self.course
        if self.task is None:
            choices = course.factored, self.route == "search", course.watch.memory
            self.task = _native.compile(self.problem, self.plan.parents, *choices)
            course.tasks.append(self.task)
        self.task.allow_threads(min(course.threads, self._most_threads()))
        self.task.grant(min(int(course.steps * 2**level * self._share(level)), UNLIMITED))
        return self.task

    def _most_threads(self) -> int:
        """Each helper has its own solver, which the memory limit does not see. They stay a small part of it."""
        each = _BYTES_A_THREAD + _BYTES_A_LITERAL * (self.problem.literal_count + len(self.plan.parents))
        return min(1 + self.course.watch.bytes // (8 * each), _MOST_THREADS)

    def _share(self, level: int) -> float:
        """A step of elimination takes about four times as long as one of search."""
        if not self.course.has_rivals:
            return 1
        if suits_elimination(self.problem, self.plan):
            return 1 if self.route == "elimination" else 1 / 8 if _is_tall(self.plan) else 1 / 2
        if self.course.favours_elimination:
            return 1 if self.route == "elimination" else 1 / 8
        if self.route == "search":
            return 1
        if self.plan.log2_entries < SMALL_TABLES:  # sure to end soon, whatever the constraints
            return 1 / 16 if level < 4 else 1 / 3
        return 1 / 32 if level < 4 else 1 / 48

    def run(self, level: int) -> None:
        """Raises Won if it finishes."""
        watch = self.course.watch
        while len(self.progress) <= level and not self.failed:
            watch.stage, watch.width = "compiling", self.plan.width
            task = self.start(len(self.progress))
            watch.wait(task)
            try:
                if task.finished():
                    raise Won(task.result(), self.plan)
            except MemoryError:
                self.stop()
                self.failed = True
            self.progress.append(task.progress)
            watch.check()

    def stop(self) -> None:
        """Frees its memory. If it runs again, it starts afresh."""
        if self.task is not None:
            self.task.cancel()
            self.course.tasks.remove(self.task)
        self.task, self.progress = None, []


def better_tree(leader: Attempt, plan: Plan, level: int) -> Attempt:
    """Tries another tree while that is well ahead, and stops whichever loses."""
    challenger = replace(leader, plan=plan)
    for trial in range(max(0, level - _TRIAL_LEVELS), level + 1):
        challenger.run(trial)
        if challenger.failed or challenger.progress[trial] <= 1.5 * leader.progress[trial]:
            challenger.stop()
            return leader
    leader.stop()
    return challenger
