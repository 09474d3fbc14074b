"""Racing routes and trees against each other.

No estimate tells in advance which will finish first, so they take turns, with budgets that double. The leading
search gets most of each round. A challenger on a new tree gets a short trial, and goes on only while it is further
along than the leader was after as many steps. Budgets are in steps and results are read in a fixed order, so the
winner is the same on every run and on any number of threads.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Literal, get_args

from aocompile.core import _native
from aocompile.core._watch import UNLIMITED, Watch
from aocompile.diagram._compiled import Form
from aocompile.trees._candidates import LONG, SHORT, Candidates, vivified
from aocompile.trees._heuristics import Plan

Route = Literal["search", "elimination"]

_FIRST_STEPS = 1_000_000
_TRIAL_LEVELS = 3  # a trial is this many doublings shorter than the round
_NEARLY_DONE = 0.3  # the cache makes the rest of a search far quicker than its start
_LEARNING_LEVELS = (4, 7)
_FLOWS_LEVEL = 9
_SMALL_TABLES = 22
_NARROW = 12


def _is_tall(plan: Plan) -> bool:
    """The search handles a whole component at each level, so on such a tree it is quadratic. Elimination is linear."""
    return plan.width <= 2 * _NARROW and plan.height > 300 + 30 * plan.width


def _suits_elimination(problem: _native.Problem, plan: Plan) -> bool:
    return problem.is_dense or _is_tall(plan)


class _Won(Exception):
    def __init__(self, native: _native.Diagram, plan: Plan) -> None:
        self.result = native, plan


class _Attempt:
    """One route on one tree. ``progress[level]`` is how far it had got at the end of that level."""

    def __init__(
        self, race: Race, problem: _native.Problem, plan: Plan, route: Route, steps: int, learning: bool = True
    ) -> None:
        self.race, self.problem, self.plan, self.route, self.steps = race, problem, plan, route, steps
        self.learning = learning
        self.task: _native.Task[_native.Diagram] | None = None
        self.progress: list[float] = []
        self.failed = False

    def start(self, level: int) -> _native.Task[_native.Diagram]:
        if self.task is None:
            race = self.race
            choices = (
                race.form == "factored",
                self.route == "search",
                race.watch.memory,
                self.learning,
            )
            self.task = _native.compile(self.problem, self.plan.parents, *choices)
            self.race.tasks.append(self.task)
        self.task.grant(min(int(self.steps * 2**level * self._share(level)), UNLIMITED))
        return self.task

    def _share(self, level: int) -> float:
        """A step of elimination takes about four times as long as one of search."""
        if len(self.race.routes) == 1:
            return 1
        if _suits_elimination(self.problem, self.plan):
            return 1 if self.route == "elimination" else 1 / 8 if _is_tall(self.plan) else 1 / 2
        if self.route == "search":
            return 1
        if self.plan.log2_entries < _SMALL_TABLES:  # sure to end soon, whatever the constraints
            return 1 / 16 if level < 4 else 1 / 3
        return 1 / 32 if level < 4 else 1 / 48

    def run(self, level: int) -> None:
        watch = self.race.watch
        while len(self.progress) <= level and not self.failed:
            watch.stage, watch.width = "compiling", self.plan.width
            task = self.start(len(self.progress))
            watch.wait(task)
            try:
                if task.finished():
                    raise _Won(task.result(), self.plan)
            except MemoryError:
                self.stop()
                self.failed = True
            self.progress.append(task.progress)
            watch.check()

    def stop(self) -> None:
        """Frees its memory. If it runs again, it starts afresh."""
        if self.task is not None:
            self.task.cancel()
            self.race.tasks.remove(self.task)
        self.task, self.progress = None, []


class Race:
    """If only a total is wanted, set ``kept`` to the variables that must keep their values; others may be removed."""

    def __init__(self, form: Form, routes: tuple[str, ...], threads: int, watch: Watch) -> None:
        self.form, self.routes, self.threads, self.watch = form, routes, threads, watch
        self.kept: list[int] | None = None
        self.tasks: list[_native.Task[_native.Diagram]] = []

    def on_one_tree(self, problem: _native.Problem, plan: Plan) -> tuple[_native.Diagram, Plan]:
        return self._race(problem, plan)

    def on_any_tree(self, problem: _native.Problem) -> tuple[_native.Diagram, Plan]:
        return self._race(problem, None)

    def _race(self, problem: _native.Problem, plan: Plan | None) -> tuple[_native.Diagram, Plan]:
        self.tasks = []
        with self.watch.owning(self.tasks):
            try:
                self._rounds(problem, plan)
            except _Won as won:
                return won.result
            raise MemoryError

    def _entrants(self, problem: _native.Problem, plan: Plan, steps: int) -> list[_Attempt]:
        """The favourite first."""
        routes = get_args(Route)[:: -1 if _suits_elimination(problem, plan) else 1]
        return [_Attempt(self, problem, plan, route, steps) for route in routes if route in self.routes]

    def _rounds(self, problem: _native.Problem, plan: Plan | None) -> None:
        """Raises _Won, or returns when every route has run out of memory."""
        steps, trees = _FIRST_STEPS + 8 * problem.literal_count, None
        if plan is None:
            trees = Candidates(problem, self.watch)
            plan = trees.narrowest() if problem.is_dense else trees.greedy(0)
            trees = None if problem.is_dense or (_is_tall(plan) and plan.width <= _NARROW) else trees
        entrants, reserves = self._entrants(problem, plan, steps), []
        for level in count():
            if trees and level == 1:
                for attempt in entrants:
                    attempt.stop()
                problem = self._narrowed(problem)
                trees = Candidates(problem, self.watch)
                entrants = self._entrants(problem, trees.greedy(steps / 2), steps)
            self._run_round(entrants, level)
            entrants = [attempt for attempt in entrants if not attempt.failed]
            if len(entrants) > 1 and self.watch.memory.used > self.watch.bytes / 3:
                reserves.append(entrants.pop())
                reserves[-1].stop()
            if not (entrants := entrants or reserves[-1:]) or entrants[0].failed:
                return
            if not reserves and entrants[0].route == "search" and entrants[0].progress[level] < _NEARLY_DONE:
                self._challenge(entrants, trees, level)

    def _challenge(self, entrants: list[_Attempt], trees: Candidates | None, level: int) -> None:
        """Tries other trees, and the search with learning switched the other way, against the leading search."""
        problem, steps = entrants[0].problem, entrants[0].steps
        if level in _LEARNING_LEVELS:
            challenger = _Attempt(self, problem, entrants[0].plan, "search", steps, not entrants[0].learning)
            entrants[0] = _better(entrants[0], challenger, level, 1.05)
        for plan in _challengers(trees, level, steps) if trees else ():
            if plan.parents != entrants[0].plan.parents:
                challenger = _Attempt(self, problem, plan, "search", steps, entrants[0].learning)
                entrants[0] = _better(entrants[0], challenger, level, 1.5)
            if len(entrants) > 1 and plan.log2_entries < entrants[1].plan.log2_entries - 1:
                entrants[1].stop()
                entrants[1] = _Attempt(self, problem, plan, "elimination", steps)

    def _run_round(self, entrants: list[_Attempt], level: int) -> None:
        for attempt in entrants:
            attempt.run(level)
            if attempt is entrants[0] or self.threads > 2:
                self._run_ahead(attempt, level)

    def _run_ahead(self, attempt: _Attempt, level: int) -> None:
        """With a thread to spare, an attempt takes its next turn while its rivals take this one."""
        if self.threads > 1 and level and not attempt.failed:
            attempt.start(level + 1)

    def _narrowed(self, problem: _native.Problem) -> _native.Problem:
        problem = vivified(problem, self.watch)
        if self.kept is None:
            return problem
        effort = 3_000_000 + 100 * problem.literal_count
        return vivified(self.watch.run(problem.without_defined(self.kept, effort, self.watch.memory)), self.watch)


def _challengers(trees: Candidates, level: int, steps: int) -> Iterator[Plan]:
    if level >= 2:
        yield trees.greedy(min(steps * 2**level / 8, 6e7), SHORT if level % 3 == 0 else LONG)
    if level == 3:
        yield trees.by_occurrences()
    if level == _FLOWS_LEVEL:
        yield trees.by_flows(500)


def _better(leader: _Attempt, challenger: _Attempt, level: int, margin: float) -> _Attempt:
    """Runs the challenger while it is ahead by the margin, and stops whichever loses."""
    for trial in range(max(0, level - _TRIAL_LEVELS), level + 1):
        challenger.run(trial)
        if challenger.failed or challenger.progress[trial] <= margin * leader.progress[trial]:
            challenger.stop()
            return leader
    leader.stop()
    return challenger
