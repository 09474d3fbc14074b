"""Counting Boolean clauses, on all variables or on some.

The clauses are reduced a little and searched for a moment, which ends most counts. Then they are reduced in earnest.
The searches go on beside the race for a diagram, and if nothing is left hidden, the planning of tables. Meanwhile
the solver looks for the variables that have one value in all solutions. If those are many, all begins again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, SupportsInt

from aocompile._errors import LimitError
from aocompile.compiler._compile import compile_by
from aocompile.compiler._race import Race
from aocompile.core import _native
from aocompile.diagram._diagram import Diagram
from aocompile.model._contents import Contents
from aocompile.model._variables import Allowed
from aocompile.runtime._scheduler import Attempt, Scheduler
from aocompile.runtime._tasks import Venue
from aocompile.runtime._watch import UNLIMITED
from aocompile.tables import _answers
from aocompile.totals import _by_diagrams
from aocompile.totals._choosing import Choice
from aocompile.totals._counters import Counters, planned, with_hidden_below
from aocompile.totals._reducing import Projection, as_network, has_shrunk, lightly_reduced, reduced, restated

# Steps, each chosen so that a stage costs about as much as all before it.
_FIRST_TURN, _OPENING, _FOR_A_TREE, _BEFORE_THE_RACE = 100_000, 300_000, 500_000, 3_000_000
_QUICK_TABLES = 30  # log2 of their entries; up to here, the searches get only another opening before the race
_MUCH_WIDER = 1.5  # times; past it, a form with fewer variables is worse for every search


def count(network: Contents, allowed: Allowed, shown: Sequence[int] | None, venue: Venue) -> int:
    watch = venue.watch
    watch.advice = "Try a higher limit, or fixing some variables as given. For approximate answers, use estimate."
    own = lightly_reduced(network, allowed, shown, watch)
    with Scheduler(watch) as scheduler:
        first = planned(own, 0, watch)
        found = _search(Counters(first, first, watch).attempts, scheduler, venue, _OPENING)
    if found is not None:
        return int(found)
    result = _in_earnest(own, venue, seeks_backbone=True)
    while isinstance(result, Projection):
        result = _in_earnest(result, venue, seeks_backbone=False)
    return int(result)


def _in_earnest(own: Projection, venue: Venue, *, seeks_backbone: bool) -> SupportsInt | Projection:
    """The count, or a smaller problem."""
    watch = venue.watch
    narrow = small = planned(own := reduced(own, watch, widens=False), _FOR_A_TREE, watch)
    if has_shrunk(own, smaller := reduced(own, watch, widens=True)):
        other = planned(smaller, _FOR_A_TREE, watch)
        small = other if other.plan.width <= _MUCH_WIDER * narrow.plan.width else narrow
        narrow = other if other.plan.log2_entries <= narrow.plan.log2_entries or own.hidden else narrow
    counters = Counters(with_hidden_below(narrow, _FOR_A_TREE, watch) if narrow.own.hidden else narrow, small, watch)
    attempts: list[Attempt[Any]] = counters.attempts

    def has_many(problem: _native.Problem) -> bool:
        return has_shrunk(small.own, restated(small.own, problem, watch))

    if seeks_backbone:
        start = partial(small.own.problem.simplify, UNLIMITED // 2, watch.memory)
        attempts.append(Attempt(start, counters.share_of_a_helper, is_wanted=has_many))
    is_quick = narrow.plan.log2_entries <= _QUICK_TABLES
    with Scheduler(watch) as scheduler:
        steps = _OPENING if is_quick else _BEFORE_THE_RACE + 100 * small.own.problem.literal_count
        if (found := _search(attempts, scheduler, venue, steps)) is None:
            counters.have_rivals, counters.have_a_sure_rival = True, is_quick and not narrow.own.hidden
            try:
                found = _beside_the_race(narrow.own, attempts, venue)
            except LimitError:  # a projected diagram cannot be split to fit the memory, but the searches need less
                watch.check()
                if not narrow.own.hidden:
                    raise
                attempts = Counters(narrow, small, watch).attempts
                found = _search(attempts, scheduler, venue, math.inf)
    return restated(small.own, found, watch) if isinstance(found, _native.Problem) else found


def _search(attempts: list[Attempt[Any]], scheduler: Scheduler, venue: Venue, most_steps: float) -> Any:
    venue.watch.stage, total = "counting", 0
    while total < most_steps:
        total += (turn := max(total // 2, _FIRST_TURN))
        if winner := scheduler.run_round(attempts, turn, venue.threads > 1):
            return winner.result
        if most_steps == math.inf and all(attempt.failed for attempt in attempts):
            raise scheduler.out_of_memory()
    return None


def _beside_the_race(own: Projection, attempts: list[Attempt[Any]], venue: Venue) -> Any:
    network = as_network(own)

    def by_race(race: Race) -> int:
        if own.hidden:
            return Diagram(compile_by(race, network, "auto", {}, network.shown)).count()
        return _by_diagrams.count(network, {}, race, venue)

    return Choice(network, {}, "count", "auto", venue, is_narrow=True, has_tables=not own.hidden).answer(
        lambda plan: _answers.count(plan, venue) << own.doublings,
        lambda race: by_race(race) << own.doublings,
        attempts,
    )
