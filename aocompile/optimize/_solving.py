"""One run of ``optimize``: the best solution and the bound so far, and what is made of them at the end."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from aocompile._errors import InputError, LimitError, NoSolutionError
from aocompile.compiled._compiled import DEAD
from aocompile.compiled._results import Solution, assignment_of
from aocompile.compiler._compile import new_race
from aocompile.core import _native
from aocompile.model._contents import Contents
from aocompile.model._encoding import encode, restricted
from aocompile.model._scale import Scale
from aocompile.model._variables import Allowed
from aocompile.optimize._checking import number_of
from aocompile.optimize._options import Options
from aocompile.optimize._strategies import LocalSearch, compilers, first_solution, searches, turns
from aocompile.runtime._scheduler import Attempt, Scheduler
from aocompile.runtime._watch import Watch, unwatched
from aocompile.tables._answers import cheapest
from aocompile.tables._planning import Planning
from aocompile.trees._candidates import simplified
from aocompile.trees._fitting import fit

_NO_LIMIT = 2**120
_HEAD_START = 8_000_000  # steps of the searches before the tables are planned; an easy network is solved by then
_TOO_DEAR = "the costs add up to more than the limit of 2**63; use float('inf') to forbid"


class _TablesAreDue(Exception):
    """The searches have had as long as the tables would take."""


def _limit(scale: Scale) -> int:
    """The least native cost that the network's bound rules out."""
    if scale.bound is None:
        return _NO_LIMIT
    return max(-_NO_LIMIT, min(math.ceil(scale.sign * (scale.bound - scale.base) * scale.unit), _NO_LIMIT))


class Solving:
    """``was_interrupted`` tells, afterwards, whether Ctrl-C ended the run."""

    def __init__(
        self,
        network: Contents,
        allowed: Allowed,
        options: Options,
        threads: int,
        watch: Watch,
        callback: Callable[[Solution], object] | None = None,
        route: str = "auto",
    ) -> None:
        self.network, self.allowed, self.options, self.threads = network, allowed, options, threads
        self.watch, self.callback, self.route = watch, callback, route
        self.was_interrupted = False
        self._scale = Scale()
        self._contest: _native.Contest | None = None
        # Costs are native ones. The best solution has its cost and its values.
        self._best: tuple[int, list[int]] | None = None
        self._lower = self._told_lower = -_NO_LIMIT
        self._nodes = self._earlier_nodes = 0
        self._evaluated: tuple[list[int], Fraction] | None = None

    def run(self) -> Solution:
        if self.route == "tables":
            self._sweep()
        elif self.options.method == "compile":
            self._compile()
        else:
            try:
                with self.watch:
                    self._search()
            except (LimitError, KeyboardInterrupt) as stop:
                self.was_interrupted = isinstance(stop, KeyboardInterrupt)
                self._collect(None)
                if self._best is None:
                    raise
        if self._best is None:
            bound = "" if self._scale.bound is None else f" within its bound of {float(self._scale.bound):.15g}"
            raise NoSolutionError(f"the network has no solution{bound}{' with what is given' * bool(self.allowed)}")
        with unwatched():  # the limit may have passed, and the answer is still due
            return self._solution(*self._best, self._lower)

    def _compile(self) -> None:
        race = new_race(self.network, self.allowed, "factored", self.route, self.threads, self.watch)
        tree = self.options.tree
        problem, self._scale = encode(self.network)
        if tree == "auto":
            diagram, _ = race.on_any_tree(simplified(restricted(problem, self.allowed), self.watch))
        else:
            diagram, _ = race.on_one_tree(*fit(self.network.variables, problem, self.allowed, tree, self.watch))
        self._take_best_of(diagram)

    def _sweep(self) -> None:
        problem, self._scale = encode(self.network)
        with self.watch:
            planning = Planning(
                simplified(restricted(problem, self.allowed), self.watch), "solutions", self.threads, self.watch
            )
            self._take_best_by(planning)

    def _take_best_by(self, planning: Planning) -> None:
        found = cheapest(planning.settled(threads=self.threads), self.threads, self.watch)
        self._take_optimum([found] if found else [])

    def _search(self) -> None:
        """The race is run again, under the best cost so far, if huge penalties spoilt the bounds or the diagram."""
        network, options, watch = self.network, self.options, self.watch
        watch.advice = "No solution was found by then. Try a higher limit."
        problem, self._scale = encode(network)
        if options.tree == "auto":
            problem, parents = restricted(problem, self.allowed), None
        else:
            problem, plan = fit(network.variables, problem, self.allowed, options.tree, watch)
            parents, watch.width = plan.parents, plan.width
        limit, compiles = _limit(self._scale), options.method == "auto"
        planning = Planning(problem, "solutions", self.threads, watch) if compiles and parents is None else None
        while True:
            ledger, watch.stage = watch.memory, "optimizing"
            try:
                diagram = self._race(problem, parents, limit, compiles, planning)
            except _TablesAreDue:
                assert planning is not None
                watch.memory = ledger
                return self._take_best_by(planning)
            if diagram is not None and self._is_conclusive(diagram):
                return self._take_best_of(diagram)
            assert self._contest is not None
            if diagram is not None:
                compiles = False
            elif not self._contest.is_needlessly_coarse or self._contest.is_closed:
                break
            limit = limit if self._best is None else self._best[0] + 1
            self._earlier_nodes, self._contest, watch.memory = self._nodes, None, ledger
        if self._best is None and self._contest.overflowed:
            raise InputError(_TOO_DEAR)

    def _race(
        self, problem: _native.Problem, parents: list[int] | None, limit: int, compiles: bool, planning: Planning | None
    ) -> _native.Diagram | None:
        """Seeks solutions that cost less than ``limit``. Returns the diagram if compiling was the first to finish."""
        network, options, watch = self.network, self.options, self.watch
        high, low = divmod(limit, 2**64)
        opening = _native.open_contest(problem, high, low, parents is None, self.callback is not None, watch.memory)
        contest = self._contest = watch.run(opening)
        is_constrained = network.clauses or network.tables or network.formulas or contest.has_chains
        rivals = compilers(problem, parents, watch) if compiles and is_constrained else []
        searching = searches(contest, parents, options, watch)
        attempts = searching.copy()
        if options.local_search:
            attempts += [
                LocalSearch(contest, watch),
                *[first_solution(contest, problem, watch)] * bool(network.clauses),
            ]
        attempts += rivals

        def is_over(attempt: Attempt[Any]) -> bool:
            if (self._collect(self.callback) or self._best is None) and isinstance(attempt, LocalSearch):
                attempt.renew()
            spent = sum(own.due for own in searching)
            if planning and attempt is searching[0] and not contest.is_closed and spent > _HEAD_START:
                planning.improve(spent / 16)
                if planning.steps <= spent:
                    raise _TablesAreDue
            return contest.is_closed or contest.is_needlessly_coarse

        try:
            with Scheduler(watch) as scheduler:
                winner = scheduler.take_turns(attempts, turns(), is_over=is_over)
        except LimitError:
            if not options.i_bound or any(attempt.is_complete for attempt in attempts):
                raise
            self._contest = self._best = None
            watch.advice = f"The i-bound of {options.i_bound} is too high for it; lower it, or leave it out."
            raise watch.out_of_memory() from None
        self._collect(self.callback)
        return winner.result if winner in rivals and winner else None

    def _is_conclusive(self, diagram: _native.Diagram) -> bool:
        """A diagram drops the solutions whose costs overflow. That does no harm if they are all dearer than its best,
        which is sure unless a formula has negative costs.
        """
        has_solution = diagram.root != DEAD and diagram.offset < 2**63 - 1
        return not diagram.overflowed or (has_solution and not self.network.cost_formulas)

    def _take_best_of(self, diagram: _native.Diagram) -> None:
        if not self._is_conclusive(diagram) and self._scale.within_bound(2**63 - 1):
            raise InputError(f"{_TOO_DEAR}, or leave the method out: a search needs only the optimum to fit")
        self._take_optimum(
            [(diagram.offset + cost, own) for cost, own in _native.Circuit(diagram).cheapest([], 1, [], 1)]
        )

    def _take_optimum(self, found: list[tuple[int, list[int]]]) -> None:
        self._contest = None  # this has the last word
        for cost, values in found:
            if self._scale.within_bound(cost):
                self._lower = cost
                if self._best is None or cost < self._best[0]:
                    self._best = (cost, values)
                if self.callback:
                    self._tell(self.callback, *self._best, self._lower)

    def _tell(self, callback: Callable[[Solution], object], cost: int, values: list[int], lower: int) -> None:
        with unwatched():
            callback(self._solution(cost, values, lower))

    def _collect(self, callback: Callable[[Solution], object] | None) -> bool:
        """Takes over what the last turn found. Returns whether that is a better solution."""
        if self._contest is None:
            return False
        found = [own for own in self._contest.improvements if self._best is None or own[1] < self._best[0]]
        if found:
            self._best = (found[-1][1], found[-1][0])
        self._contest.forget_improvements()
        self._lower = max(self._lower, self._contest.lower)
        self._nodes = self._earlier_nodes + self._contest.nodes
        self.watch.count_nodes(self._nodes)
        self.watch.bound = self._shown(self._scale.number(self._lower))
        if self._best is None:
            return False
        self.watch.best = self._shown(self._scale.number(self._best[0]))
        if callback:
            for values, cost, lower in found:
                self._told_lower = max(self._told_lower, lower)
                self._tell(callback, cost, values, self._told_lower)
            if self._lower != self._told_lower:
                self._told_lower = self._lower
                self._tell(callback, *self._best, self._lower)
        return bool(found)

    def _shown(self, number: Fraction) -> int | float:
        if self._scale.kind == "factors":
            return float(number) / math.log(10)
        return int(number) if self._scale.unit == number.denominator == 1 else float(number)

    def _solution(self, cost: int, values: list[int], lower: int) -> Solution:
        if self._evaluated is None or self._evaluated[0] is not values:
            self._evaluated = (values, self._evaluate(cost, values))
        score, optimal = self._shown(self._evaluated[1]), lower >= cost
        return Solution(
            assignment_of(self.network.variables, values),
            cost=None if self._scale.kind == "factors" else score,
            log10_weight=score if self._scale.kind == "factors" else None,
            optimal=optimal,
            bound=score if optimal else self._shown(self._scale.number(lower)),
            nodes=self._nodes,
        )

    def _evaluate(self, cost: int, values: list[int]) -> Fraction:
        network, scale = self.network, self._scale
        number, claimed = number_of(network, self.allowed, values), scale.number(cost)
        rounded = sum(scale.unit % table.denominator != 0 for table in network.cost_tables)
        slack = Fraction(rounded + len(network.factors) * (scale.tolerance + 1) * len(values), scale.unit)
        if network.factors:
            slack += (1 + abs(scale.base) + abs(claimed)) / 10**12
        if number is None or abs(number - claimed) > slack:
            raise AssertionError(f"a fault in aocompile: a solution was scored {float(claimed)}, and is {number}")
        return number
