"""Searches that count Boolean clauses in different orders, and the share of the steps that each has earned."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple, SupportsInt

from aocompile.core import _native
from aocompile.runtime._scheduler import Attempt
from aocompile.runtime._watch import Watch
from aocompile.totals._reducing import Projection
from aocompile.trees._candidates import Candidates
from aocompile.trees._heuristics import Plan

Strategy = _native.Strategy

_MEMORY_FOR_A_CACHE = 1 / 6
_NARROW = 6  # variables for each of the tree's width; from here on, the tree's search far outruns its forecast
_MOSTLY_JOINED = 0.8  # of the variables; a tree that wide says less than one that sees the hidden variables too
_NEAR = 20  # times its steps so far; a search whose end is forecast within that is likely to win
# The shares of a search that seems far behind. They are insurance, since forecasts are rough.
_BEHIND_A_NEAR_ONE, _BEHIND = 1 / 10, 1 / 2
# Beside a race, a search gets as many steps as that does if its end is forecast at this many times its steps so far.
# Forecasts ignore the cache, and are commonly a hundred times too high.
_EVEN, _LEAST_SCALE, _MOST_SCALE = 1500, 1 / 6, 8


class Planned(NamedTuple):
    own: Projection
    plan: Plan


def planned(own: Projection, steps: int, watch: Watch) -> Planned:
    return Planned(own, _trees(own.problem, steps, watch).greedy(steps))


def _trees(problem: _native.Problem, steps: int, watch: Watch) -> Candidates:
    return Candidates(problem, watch, effort=steps + 30 * problem.literal_count)


def with_hidden_below(given: Planned, steps: int, watch: Watch) -> Planned:
    """Only the other variables can separate parts, so the tree is theirs, if the hidden ones do not join them all."""
    own, visible = given.own, set(given.own.visible())
    upper = _trees(own.graph_without_hidden(), steps, watch).greedy(steps)
    if upper.width > _MOSTLY_JOINED * len(visible):
        return given
    order = [variable for variable in _native.depth_first_order(upper.parents) if variable in visible]
    order += [variable for variable in _native.depth_first_order(given.plan.parents) if variable not in visible]
    return Planned(own, _trees(own.problem, 0, watch).plan(order)._replace(width=upper.width))


class Counters:
    """The search that follows the tree gets the ``narrow`` form of the problem, and the others the ``small`` one."""

    def __init__(self, narrow: Planned, small: Planned, watch: Watch) -> None:
        self.have_rivals = self.have_a_sure_rival = False
        self._is_narrow = small.own.size >= _NARROW * narrow.plan.width
        ways = [(Strategy.lengths, small), (Strategy.conflicts, small)]
        ways.insert(0 if self._is_narrow else len(ways), (Strategy.tree, narrow))
        room = int(_MEMORY_FOR_A_CACHE * watch.bytes)
        self._attempts: dict[Strategy, Attempt[SupportsInt]] = {
            way: Attempt(partial(own.count, plan.parents, way, room, watch.memory), partial(self._share, way))
            for way, (own, plan) in ways
        }
        self._history = {way: [(0, 0.0)] for way, _ in ways}  # steps, and the share done

    @property
    def attempts(self) -> list[Attempt[SupportsInt]]:
        return list(self._attempts.values())

    def share_of_a_helper(self) -> float:
        return min(self._scale(), 1) * (_BEHIND_A_NEAR_ONE if self._is_near() else _BEHIND)

    def _steps_left(self, way: Strategy) -> float:
        """At the slower pace of its last two turns, since a large branch may end at once."""
        task, history = self._attempts[way].task, self._history[way]
        if task and task.steps > history[-1][0]:
            history.append((task.steps, task.progress))
        paces = [(done - was_done) / (steps - was) for (was, was_done), (steps, done) in pairwise(history[-3:])]
        return (1 - history[-1][1]) / min(paces) if task and len(paces) == 2 and min(paces) > 0 else math.inf

    def _times_to_go(self) -> float:
        return min(self._steps_left(way) / max(own[-1][0], 1) for way, own in self._history.items())

    def _is_near(self) -> bool:
        return self._times_to_go() < _NEAR

    def _scale(self) -> float:
        if self.have_a_sure_rival:
            return _LEAST_SCALE
        return min(max(_EVEN / (1 + self._times_to_go()), _LEAST_SCALE), _MOST_SCALE) if self.have_rivals else 1

    def _share(self, way: Strategy) -> float:
        least, own = min(map(self._steps_left, self._attempts)), self._steps_left(way)
        ratio = 1 if own == least else least / own
        if self._is_near():
            share = max(ratio, _BEHIND if way == Strategy.tree and self._is_narrow else _BEHIND_A_NEAR_ONE)
        elif way == Strategy.tree:
            share = 1 if self._is_narrow and not self.have_rivals else _BEHIND_A_NEAR_ONE  # a race has better trees
        else:
            share = _BEHIND if self._is_narrow and not self.have_rivals else max(ratio, _BEHIND)
        return share * self._scale()
