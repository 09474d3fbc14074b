"""Choosing between the tables and the routes through a diagram.

The cost of the tables is known before they start, so they need not take part in the race. The race runs for a small
part of that cost, in case the constraints make it short, and then gives way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, Literal, TypeVar, get_args

from aocompile._errors import InputError, LimitError
from aocompile.compiler._compile import check_choice, new_race
from aocompile.compiler._race import Race
from aocompile.core import _native
from aocompile.model._contents import Contents
from aocompile.model._encoding import encode
from aocompile.model._variables import Allowed
from aocompile.runtime._scheduler import Attempt, Scheduler
from aocompile.runtime._tasks import Venue
from aocompile.tables._planning import Planning, Question, allowance
from aocompile.tables._preparing import Prepared, obstacle, prepared

T = TypeVar("T")

Route = Literal["auto", "search", "elimination", "tables"]

_HEAD_START = 1_500_000  # steps of the race before any planning; most models of constraints are done by then
_FIRST_TURN = 500_000  # steps of a rival before the race begins; a model that the race ends at once loses that much
_SHARE_FOR_PLANS = 1 / 3  # of the steps of a round of the race
_TRIAL_ENTRIES = 2**27  # of room, for a plan that is only timed
_SOON = 2e9  # steps; on a dense network, a race for less than this is not worth choosing its tree


class _TablesAreDue(Exception):
    pass


class _Answered(Exception):
    def __init__(self, result: Any) -> None:
        self.result = result


class Choice:
    """One question about one network. ``wanted`` says which variables' marginals it is for.

    With ``is_narrow``, the network has been simplified as far as that pays.
    """

    def __init__(
        self,
        network: Contents,
        allowed: Allowed,
        question: Question,
        route: str,
        venue: Venue,
        wanted: Sequence[bool] = (),
        *,
        is_narrow: bool = False,
        has_tables: bool = True,
    ) -> None:
        check_choice("route", route, get_args(Route))
        self._network, self._allowed, self._question, self._wanted = network, allowed, question, wanted
        self._venue, self._watch = venue, venue.watch
        self._is_narrow = is_narrow
        resumed = venue.checkpoint.route if venue.checkpoint else None
        self._route = "tables" if route == "auto" and resumed == "tables" else route
        cause = obstacle(network, weighed=question != "count")
        if cause and route == "tables":
            raise InputError(f"the tables route cannot take a network with {cause}; leave the route out")
        self._has_tables = has_tables and route == "auto" and not cause and resumed is None
        self._may_give_way = self._has_tables and question != "solutions"  # samples must not depend on who wins
        self._granted = 0  # to rivals

    @cached_property
    def prepared(self) -> Prepared:
        if self._is_narrow:
            return Prepared(encode(self._network)[0], 0, 0)
        weighed, keeps = self._question != "count", self._question in ("marginals", "solutions")
        return prepared(self._network, self._allowed, self._watch, weighed=weighed, keeps_values=keeps)

    @cached_property
    def planning(self) -> Planning:
        venue = self._venue
        any_plan_serves = self._question == "count" and not venue.checkpoint  # no digit depends on it
        cluster = venue.cluster if any_plan_serves else None
        return Planning(self.prepared.problem, self._question, venue.threads, self._watch, self._wanted, cluster)

    def race(self) -> Race:
        race = new_race(self._network, self._allowed, "factored", self._route, self._venue.threads, self._watch)
        race.is_narrow = self._is_narrow
        return race

    def answer(
        self,
        by_tables: Callable[[_native.TablePlan], T],
        by_race: Callable[[Race], T],
        rivals: Sequence[Attempt[T]] = (),
    ) -> T:
        """``rivals`` find the answer in other ways. After each round of the race they get their share of its steps."""
        if self._route != "tables" and not (self._has_tables and self._is_dense_and_cheap()):
            race, scheduler = self.race(), Scheduler(self._watch)
            race.after_round = partial(self._after_round, scheduler, rivals if self._route == "auto" else ())
            if self._may_give_way:
                race.before_splitting = self._before_splitting
            try:
                with self._watch, scheduler:
                    race.after_round(0)  # simplifying for the race may take longer than a rival needs
                    return by_race(race)
            except _Answered as answered:
                result: T = answered.result
                return result
            except _TablesAreDue:
                pass
            except LimitError:  # unless it is the time, the diagram does not fit where the tables may
                self._watch.check()
                has_begun = self._venue.checkpoint and self._venue.checkpoint.route
                if has_begun or not (self._has_tables and self._is_within_reach()):
                    raise
        return by_tables(self.planning.settled(threads=self._threads_in_time))

    @property
    def _threads_in_time(self) -> int | None:
        """None if the job may outlast the time limit, since a checkpoint lets it go on later."""
        venue = self._venue
        return None if venue.checkpoint else venue.cluster.threads if venue.cluster else venue.threads

    @cached_property
    def _trial_plan(self) -> Attempt[Any]:
        problem, purpose = self.prepared.problem, _native.Purpose(_native.Question.total, True, _TRIAL_ENTRIES, [])
        return Attempt(lambda: _native.plan_tables(problem, purpose, None, 0, 0, self._watch.memory))

    def _can_plan(self, scheduler: Scheduler, steps: int) -> bool:
        """The first plan unrolls the formulas, however long that takes. So that it holds up no rival, it is tried."""
        return not self._network.formulas or self._trial_plan.failed or scheduler.run(self._trial_plan, steps)

    def _is_dense_and_cheap(self) -> bool:
        network = self._network
        scopes = [own.scope for own in network.factors] + [own.scope for own in network.cost_tables]
        if sum(len(scope) > 1 for scope in scopes) <= len(network.clauses):
            return False
        self.planning.improve(allowance(_SOON))
        return self.planning.steps < _SOON and self._ends_in_time()

    def _ends_in_time(self) -> bool:
        threads = self._threads_in_time
        return self.planning.steps < math.inf and (threads is None or self.planning.may_end_in_time(threads))

    def _is_within_reach(self) -> bool:
        self.planning.improve(allowance(_SOON))
        return self.planning.is_within_reach and self._ends_in_time()

    def _after_round(self, scheduler: Scheduler, rivals: Sequence[Attempt[Any]], steps: int) -> bool:
        """Returns whether the race has to repeat exactly: the last digits of a weight depend on the route."""
        earlier, self._granted = self._granted, max(2 * steps, _FIRST_TURN, self._granted)
        if winner := scheduler.run_round(rivals, self._granted - earlier, self._venue.threads > 1):
            raise _Answered(winner.result)
        if not self._may_give_way:
            return False
        if steps < _HEAD_START or (rivals and not self._can_plan(scheduler, steps)):
            return self._question != "count"
        steps += int(sum(rival.due for rival in rivals)) // 2
        self.planning.improve(_SHARE_FOR_PLANS * steps)
        if 4 * steps >= self.planning.allowance and self._ends_in_time():  # the rounds so far took about that
            raise _TablesAreDue
        return self._question != "count" and self.planning.steps < 10 * _SOON

    def _before_splitting(self) -> None:
        """Branches have no known cost, so tables that are within reach are the safer way."""
        if self._is_within_reach():
            raise _TablesAreDue
