"""Racing routes and trees against each other, with budgets that double.

A race has three phases. In the opening, the leading search gets most of each round, and a challenger on a new tree goes
on only while it is further along than the leader was after as many steps. If that does not finish, trees are bred for
as long as the forecast for the best one makes it worth while. Then the tree is settled. Where every tree is hopelessly
wide, breeding finds nothing and forecasts mislead, so the opening goes on in its place.

Until then every entrant has one thread, so its steps repeat and the same tree is chosen on any number of threads.
Afterwards entrants have all the threads, since whichever finishes gives the same diagram.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import takewhile
from typing import NoReturn, get_args

from aocompile.compiled._compiled import Form
from aocompile.compiler._entrants import Entrant, RaceSettings, Won, better_tree
from aocompile.compiler._ranges import Ranges
from aocompile.compiler._routes import SMALL_TABLES, Route, is_thin, suits_elimination
from aocompile.core import _native
from aocompile.runtime._scheduler import Scheduler
from aocompile.runtime._watch import Watch
from aocompile.trees._candidates import LONG, SHORT, Candidates, narrowed
from aocompile.trees._heuristics import Plan
from aocompile.trees._selection import Selection

_FIRST_STEPS = 1_000_000
_OPENING_LEVELS, _BREEDING_LEVELS = range(1, 4), range(4, 10)
_NEARLY_DONE = 0.3  # the cache makes the rest of a search far quicker than its start
_TOO_LOW = 2  # by which a forecast commonly is
_IDLING_LEVELS = 4  # during breeding the leader stays this far behind, in case the forecast is far too high
_STEPS_AN_ENTRY = 40  # the most that elimination commonly takes, in steps of search
_STEPS_FOR_A_DENSE_TREE = 15_000_000  # more finds trees a few percent smaller, and takes longer than that saves


class Race:
    """If only a total is wanted, set ``kept`` to the variables that must keep their values; others may be removed.
    With ``hides``, their values are not even counted. A problem that ``is_narrow`` needs no more simplifying.

    ``after_round`` is told the steps of each round, and may end the race by raising. While it returns True, the
    entrants keep to one thread, so that the round in which one wins is the same on every run. A total that has
    to be split into branches first calls ``before_splitting``, which may raise too.
    """

    def __init__(self, form: Form, routes: tuple[str, ...], threads: int, watch: Watch) -> None:
        self.form, self.routes, self.threads, self.watch = form, routes, threads, watch
        self.kept: list[int] | None = None
        self.hides = self.is_narrow = False
        self.ranges = Ranges()
        self.before_splitting: Callable[[], None] = lambda: None
        self.after_round: Callable[[int], bool] = lambda steps: False

    def on_one_tree(self, problem: _native.Problem, plan: Plan) -> tuple[_native.Diagram, Plan]:
        return self._race(problem, plan)

    def on_any_tree(self, problem: _native.Problem) -> tuple[_native.Diagram, Plan]:
        return self._race(problem, None)

    def _race(self, problem: _native.Problem, plan: Plan | None) -> tuple[_native.Diagram, Plan]:
        steps = _FIRST_STEPS + 8 * problem.literal_count
        with Scheduler(self.watch) as scheduler:
            field = _Field(self, RaceSettings(self.form == "factored", len(self.routes) > 1, steps, scheduler))
            try:
                if plan is None:
                    field.give_head_start(problem)
                    field.choose_tree(problem)
                else:
                    field.enter(problem, plan)
                field.finish()
            except Won as won:
                return won.result


class _Field:
    """The entrants of a race, the leader first. Its methods raise Won, or LimitError once no entrant is left."""

    def __init__(self, race: Race, settings: RaceSettings) -> None:
        self.race, self.settings, self.watch = race, settings, race.watch
        self.entrants: list[Entrant] = []
        self.reserves: list[Entrant] = []
        self._must_repeat = race.after_round(0)

    def enter(self, problem: _native.Problem, plan: Plan) -> None:
        for entrant in self.entrants:
            entrant.stop()
        routes = get_args(Route)[:: -1 if suits_elimination(problem, plan) else 1]
        self.entrants = [Entrant(self.settings, problem, plan, route) for route in routes if route in self.race.routes]
        self.reserves = [self.entrants.pop()] if len(self.entrants) > 1 and is_thin(plan) else []

    def give_head_start(self, problem: _native.Problem) -> None:
        """To elimination, if there are wide ranges. Unless it wins, the race then begins as if nothing had run."""
        ranges, routes = self.race.ranges, self.race.routes
        if "elimination" not in routes or not (plan := ranges.plan(problem, self.watch)):
            return
        settings = replace(self.settings, favours_elimination=True)
        entrants = [Entrant(settings, problem, plan, route) for route in get_args(Route)[::-1] if route in routes]
        for level in range((ranges.steps // settings.steps).bit_length() + 1):
            for entrant in entrants:
                entrant.run(level)
            if entrants[0].failed:
                break
            self._must_repeat = self.race.after_round(settings.steps * 2**level)
        for entrant in entrants:
            entrant.stop()

    def choose_tree(self, problem: _native.Problem) -> None:
        trees = Candidates(problem, self.watch, self.race.threads)
        self.enter(problem, plan := trees.narrowest(_STEPS_FOR_A_DENSE_TREE) if problem.is_dense else trees.greedy(0))
        if problem.is_dense or is_thin(plan):
            return
        if not self.race.is_narrow:
            for entrant in self.entrants:
                entrant.run(0)
            problem = narrowed(problem, self.race.kept, self.watch, self.race.hides)
            trees = Candidates(problem, self.watch, self.race.threads)
        self.enter(problem, trees.greedy(self.settings.steps / 2))
        trees.economise()
        for level in _OPENING_LEVELS:
            self._opening_round(trees, level)
        if trees.are_hopeless:
            for level in takewhile(lambda _: self._is_open(), _BREEDING_LEVELS):
                self._opening_round(trees, level)
        else:
            self._breed(Selection(problem, trees, self.race.threads, self.watch), trees)

    def finish(self) -> NoReturn:
        """If memory runs out on the settled tree, elimination may still fit on its own, with smaller tables."""
        plan = self.entrants[0].plan
        others = [own for own in self.entrants + self.reserves if own.plan.log2_entries < plan.log2_entries]
        self.entrants = [entrant.on(plan) for entrant in self.entrants]
        self.reserves = [*others, *(entrant.on(plan) for entrant in self.reserves)]
        level = len(self.entrants[0].progress)
        while True:
            self.settings.threads = 1 if self._must_repeat else self.race.threads
            self._round(level)
            level += 1

    def _round(self, level: int, ahead: bool = False) -> None:
        """With ``ahead`` and a thread to spare, the leader takes its next turn while the others take this one.

        It does so only while memory is too plentiful for that to decide anything.
        """
        for entrant in self.entrants:
            entrant.run(level)
            spare = self.race.threads > 1 and self.watch.memory.used < self.watch.bytes / 32
            if ahead and spare and entrant is self.entrants[0] and not entrant.failed:
                entrant.start(level + 1)
        self._retire()
        self._must_repeat = self.race.after_round(self.settings.steps * 2**level)

    def _retire(self) -> None:
        """A rival waits in reserve when memory is short, and comes back if the leader runs out."""
        self.entrants = [entrant for entrant in self.entrants if not entrant.failed]
        if len(self.entrants) > 1 and self.watch.memory.used > self.watch.bytes / 3:
            self.reserves.append(self.entrants.pop())
            self.reserves[-1].stop()
        self.entrants = self.entrants or [entrant for entrant in self.reserves if not entrant.failed][-1:]
        if not self.entrants:
            raise self.settings.scheduler.out_of_memory()

    def _is_open(self) -> bool:
        leader = self.entrants[0]
        return not self.reserves and leader.route == "search" and leader.share_done < _NEARLY_DONE

    def _challenge(self, trees: Candidates, level: int) -> None:
        for plan in _challengers(trees, level, self.settings.steps):
            if plan.parents != (leader := self.entrants[0]).plan.parents:
                self.entrants[0] = better_tree(leader, plan, level)
            self._offer_to_rival(plan)

    def _offer_to_rival(self, plan: Plan) -> None:
        if len(self.entrants) > 1 and plan.log2_entries < self.entrants[1].plan.log2_entries - 1:
            self.entrants[1] = self.entrants[1].on(plan)

    def _opening_round(self, trees: Candidates, level: int) -> None:
        self._round(level, ahead=True)
        if self._is_open():
            self._challenge(trees, level)

    def _breed(self, selection: Selection, trees: Candidates) -> None:
        """Returns when the leader has the tree to settle on."""
        for level in _BREEDING_LEVELS:
            if not selection.is_worth(self.settings.steps * 2**level):
                return
            if self._is_open():
                self._seek_better_tree(selection, trees, level)
            elif self._sure_steps() < math.inf:  # the tree will not change, but the rival may be the one to finish
                self._round(level, ahead=selection.forecast == math.inf)
            else:
                return
            if self.settings.favours_elimination:
                return

    def _seek_better_tree(self, selection: Selection, trees: Candidates, level: int) -> None:
        """One round, by breeding. Without a forecast to judge trees by, it goes as in the opening."""
        steps = self.settings.steps * 2**level
        if not selection.has_bred:
            selection.begin(self.entrants[0].plan, steps)
        expected = _TOO_LOW * selection.forecast
        if expected < steps or expected == math.inf:  # the leader may well finish as it is
            self._round(level, ahead=expected == math.inf)
        if not self._is_open():
            return
        if self._sure_steps() < expected:
            self.entrants.reverse()
            self.settings.favours_elimination = True
        elif expected == math.inf:
            self._challenge(trees, level)
        else:
            self._improve(selection, level)

    def _improve(self, selection: Selection, level: int) -> None:
        selection.improve(self.settings.steps * 2**level)
        self.entrants[0] = self.entrants[0].on(selection.best)
        self._offer_to_rival(selection.smallest)
        for entrant in self.entrants:
            entrant.run(level - _IDLING_LEVELS if entrant.route == "search" else level)
        self._retire()
        self._must_repeat = self.race.after_round(self.settings.steps * 2**level)

    def _sure_steps(self) -> float:
        """Within which a rival elimination will end, whatever the constraints, if its tables are small."""
        rival = self.entrants[-1]
        if rival is self.entrants[0] or rival.route == "search" or rival.plan.log2_entries >= SMALL_TABLES:
            return math.inf
        return _STEPS_AN_ENTRY * math.exp2(rival.plan.log2_entries)


def _challengers(trees: Candidates, level: int, steps: int) -> Iterator[Plan]:
    if level >= 2:
        yield trees.greedy(min(steps * 2**level / 8, 6e7), SHORT if level % 3 == 0 else LONG)
    if level == 3:
        yield trees.by_occurrences()
