"""Which strategies work on a network, and how the time is shared among them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from aocompile.compiler._routes import ROUTES, Route
from aocompile.core import _native
from aocompile.optimize._options import TREE_BOUNDS, Options
from aocompile.runtime._scheduler import Attempt
from aocompile.runtime._watch import Watch
from aocompile.trees._candidates import Candidates, simplified

_TREE_STEPS = 1_000_000
_COMPILING: dict[Route, float] = {"search": 0.4, "elimination": 0.2}
"""The shares of the routes. They win less often than a search, and their steps take longer."""
_BEHIND = 0.3
"""The share of a search whose lower bound is not the highest. The one in the lead usually finishes first."""
_BEHIND_CUTS = (0.2, 0.08)
"""The shares of mini-buckets and of EDAC while branch-and-cut leads. Its bound holds all that EDAC sees."""
_TRIAL_STEPS, _ON_TRIAL, _AFTER_TRIAL = 8_000_000, 0.7, 0.08
"""The steps of branch-and-cut until its first review, and its shares while it is behind."""


def _is_led_by_cuts(contest: _native.Contest) -> bool:
    *others, own = contest.lowers
    return own > max(others)


def searches(contest: _native.Contest, parents: list[int] | None, options: Options, watch: Watch) -> list[Attempt[Any]]:
    def share(own: int) -> float:
        lowers = contest.lowers
        if options.bound != "auto":
            return 1
        if _is_led_by_cuts(contest):
            return _BEHIND_CUTS[own]
        return _BEHIND if 0 < lowers[1 - own] > lowers[own] else 1

    attempts: list[Attempt[Any]] = []
    if options.bound == "auto" or options.bound in TREE_BOUNDS:
        kind = 0 if options.bound == "auto" else TREE_BOUNDS.index(options.bound)
        settings = (kind, options.i_bound or 0, options.caching, options.cost_shifting)
        attempts.append(Attempt(partial(contest.search_tree, parents, *settings, watch.memory), partial(share, 0)))
    if options.bound not in TREE_BOUNDS:
        flags = (options.bound != "mfdac", options.ordering == "dynamic", options.caching, options.cost_shifting)
        start = partial(contest.search_with_consistency, parents, *flags, watch.memory)
        attempts.append(Attempt(start, partial(share, 1)))
    if options.bound == "auto" and parents is None:
        attempts.append(BranchAndCut(contest, watch))
    return attempts


class BranchAndCut(Attempt[bool]):
    """Its bound rises late. So it is on trial at first, and then for as long as it is on course to catch up."""

    def __init__(self, contest: _native.Contest, watch: Watch) -> None:
        super().__init__(partial(contest.search_with_cuts, watch.memory), self._share, is_complete=False)
        self._contest, self._is_on_trial = contest, True
        self._next_review, self._reviewed_lower = float(_TRIAL_STEPS), 0

    def _share(self) -> float:
        *others, own = self._contest.lowers
        if self.due > self._next_review:
            self._is_on_trial = own - self._reviewed_lower > max(others) - own
            self._next_review, self._reviewed_lower = 2 * self.due, own
        return 1 if _is_led_by_cuts(self._contest) else _ON_TRIAL if self._is_on_trial else _AFTER_TRIAL


class LocalSearch(Attempt[bool]):
    """Its share fades until it is renewed, which it is when it finds a better solution, or there is none yet.

    Branch-and-cut finds better solutions where it leads.
    """

    def __init__(self, contest: _native.Contest, watch: Watch) -> None:
        super().__init__(partial(contest.search_neighbourhoods, watch.memory), self._share, is_complete=False)
        self._contest, self._due_when_renewed = contest, 0.0

    def renew(self) -> None:
        self._due_when_renewed = self.due

    def _share(self) -> float:
        share = 0.05 + 0.5 * ((self._due_when_renewed + 200_000) / (self.due + 200_000)) ** 2
        return min(share, 0.04) if _is_led_by_cuts(self._contest) else share


def first_solution(contest: _native.Contest, problem: _native.Problem, watch: Watch) -> Attempt[bool]:
    start = partial(contest.satisfy_clauses, problem, watch.memory)
    return Attempt(start, lambda: 1 if watch.best is None else 0, is_complete=False)


def compilers(problem: _native.Problem, parents: list[int] | None, watch: Watch) -> list[Attempt[Any]]:
    """Both routes to a diagram. Clause learning and merging equal nodes get through constraints that bounds do not."""

    memory = _native.Memory(watch.bytes // 2)  # a diagram that grows without end must not starve the searches
    watch.memory = _native.Memory(max(0, watch.bytes // 2 - watch.memory.used))

    @cache
    def plan() -> tuple[_native.Problem, list[int]]:
        if parents is not None:
            return problem, parents
        stage, simple = watch.stage, simplified(problem, watch)
        chosen = Candidates(simple, watch).greedy(_TREE_STEPS).parents
        watch.stage = stage
        return simple, chosen

    def attempt(route: Route) -> Attempt[_native.Diagram]:
        return Attempt(lambda: ROUTES[route](*plan(), True, memory), lambda: _COMPILING[route])

    return list(map(attempt, _COMPILING))


def turns() -> Iterator[int]:
    """Short at first, so that an easy network is not kept waiting, and then long enough to keep the caches warm."""
    turn = 100_000
    while True:
        yield turn
        turn = min(turn + turn // 8, 2_000_000)
