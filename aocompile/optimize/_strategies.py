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
"""The share of the search whose lower bound is the weaker. The other usually finishes first."""


def searches(contest: _native.Contest, parents: list[int] | None, options: Options, watch: Watch) -> list[Attempt[Any]]:
    def share(own: int) -> float:
        lowers = contest.lowers
        return _BEHIND if options.bound == "auto" and 0 < max(lowers) > lowers[own] else 1

    attempts = []
    if options.bound == "auto" or options.bound in TREE_BOUNDS:
        kind = 0 if options.bound == "auto" else TREE_BOUNDS.index(options.bound)
        settings = (kind, options.i_bound or 0, options.caching, options.cost_shifting)
        attempts.append(Attempt(partial(contest.search_tree, parents, *settings, watch.memory), partial(share, 0)))
    if options.bound not in TREE_BOUNDS:
        flags = (options.bound != "mfdac", options.ordering == "dynamic", options.caching, options.cost_shifting)
        start = partial(contest.search_with_consistency, parents, *flags, watch.memory)
        attempts.append(Attempt(start, partial(share, 1)))
    if options.bound == "auto" and parents is None:
        attempts.append(Attempt(partial(contest.search_with_cuts, watch.memory), partial(share, 2), is_complete=False))
    return attempts


class LocalSearch(Attempt[bool]):
    """Its share fades until it is renewed, which it is when it finds a better solution, or there is none yet."""

    def __init__(self, contest: _native.Contest, watch: Watch) -> None:
        super().__init__(partial(contest.search_neighbourhoods, watch.memory), self._share, is_complete=False)
        self._due_when_renewed = 0.0

    def renew(self) -> None:
        self._due_when_renewed = self.due

    def _share(self) -> float:
        return 0.05 + 0.5 * ((self._due_when_renewed + 200_000) / (self.due + 200_000)) ** 2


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
