"""Finding a cheap plan, with an effort that grows with the cost of the best one so far."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from aocompile._errors import LimitError
from aocompile.core import _native
from aocompile.runtime._watch import Watch, spelt_seconds
from aocompile.tables._tries import Outcome, Tries, Try

if TYPE_CHECKING:
    from aocompile.runtime._cluster import Cluster

Question = Literal["weight", "count", "marginals", "solutions"]

SECONDS_A_STEP = 2e-8  # on one core of a slow machine
_FASTEST = 5  # times faster than that; no plan is refused for a time limit that such a machine would meet
_SHARE_OF_MEMORY = 0.7  # for the tables; the rest is for the network, the plans and the answer
# Beyond this many entries, slices cost less than clearing fresh memory does. It also makes the plan the same on all
# but small machines, and a task small enough for any worker.
_MOST_ENTRIES = {"weight": 2**27, "count": 2**27, "marginals": 2**29, "solutions": 2**29}
_FIRST_TRY, _LONGEST_TRY = 150_000, 100_000_000  # steps
_OUT_OF_REACH, _TRYING_ANYWAY = 2e12, 60_000_000  # steps; about half a day, and what is spent to bring it lower
_STEPS_A_TASK, _OVERHEAD_OF_TASKS = 10_000_000, 0.05  # a job is sliced this finely, if that adds no more than this
_FINER_ON_WORKERS = 2  # times; finer slices fill more workers in the first pass, and their shorter sweeps run slower
# Planning has levelled off when new orders come within this factor of the best plan, and either they are many or
# their round saved less than it cost. It then gets only the least share. A higher factor would miss more lucky plans.
_ALIKE, _MANY_ORDERS, _LEAST_SHARE = 1.5, 8, 0.04
_WORTH_SENDING = 2_000_000  # steps of a try; a shorter one ends before a round on a cluster has begun
_MOST_TRIES = 64  # in a round; more keep the scheduler busy, and the best of them is hardly better


def allowance(steps: float) -> float:
    """What is worth spending to avoid a job: a third of a short one, since plans differ manyfold, and 4% of a long."""
    return max(min(steps / 3, 7e6 * (steps / 2e7) ** 0.7), _LEAST_SHARE * steps)


class Cost(NamedTuple):
    """Of a whole job. A count takes several ``passes``, whose number is only a guess until the first has run."""

    steps: float
    products: float
    bytes: float
    slices: int
    passes: int

    @property
    def seconds(self) -> float:
        return self.steps * SECONDS_A_STEP

    def __str__(self) -> str:
        work = f"{self.products:.2g} multiplications, about {spelt_seconds(max(self.seconds, 0.001))} on one core"
        return f"{work}, in {math.ceil(self.bytes / 2**20):,} MB"


def cost_of(plan: _native.TablePlan, question: Question) -> Cost:
    steps, products, entries, slices, bits = plan.cost
    passes = 3 + int(0.6 * bits / _native.PRIME_BITS) if question == "count" else 1
    return Cost(steps * passes, products * passes, 8 * entries, int(slices), passes)


class Planning:
    """The rounds are the same whenever they are run, and on any number of threads, and so is the final plan.

    That holds without a ``cluster``. With one, its workers make the tries, and the plan depends on their number.
    """

    def __init__(
        self,
        problem: _native.Problem,
        question: Question,
        threads: int,
        watch: Watch,
        wanted: Sequence[bool] = (),
        cluster: Cluster | None = None,
    ) -> None:
        self._question, self._threads, self._watch, self._cluster = question, threads, watch, cluster
        self._room = min(_SHARE_OF_MEMORY * watch.bytes / 8, _MOST_ENTRIES[question])
        self._tries = Tries(problem, question, self._room, list(wanted))
        self._workers = cluster.threads if cluster else 1
        self._rounds = self._spent = self._longest = 0
        self._is_level = False
        self._sliced: _native.TablePlan | None = None  # a plan that came from a worker, ready to run

    @property
    def _best(self) -> _native.TablePlan | None:
        return self._tries.best

    @property
    def cost(self) -> Cost | None:
        return cost_of(self._best, self._question) if self._best else None

    @property
    def steps(self) -> float:
        """Of the best plan, or infinity if none fits the memory."""
        return cost.steps if (cost := self.cost) and cost.bytes <= 8 * self._room else math.inf

    @property
    def allowance(self) -> float:
        return allowance(self.steps / self._workers)

    @property
    def is_within_reach(self) -> bool:
        return self.steps <= _OUT_OF_REACH

    def improve(self, most_steps: float = math.inf) -> None:
        """Runs rounds while they are worth their steps, and until ``most_steps`` have been spent in all."""
        while self._rounds == 0 or self._spent < min(most_steps, self._budget()):
            stage, self._watch.stage = self._watch.stage, "planning the tables"
            self._round()
            self._watch.stage = stage

    def _budget(self) -> float:
        if self._best is None:  # another order seldom brings back what is that far off
            return _TRYING_ANYWAY / 30
        if not self.is_within_reach:
            return _TRYING_ANYWAY
        return (_LEAST_SHARE * self.steps / self._workers if self._is_level else self.allowance) - 2 * _FIRST_TRY

    def _round(self) -> None:
        """Plans from new orders, and as many from the best so far. As tries get longer, they also get more."""
        before, number = self.steps, self._rounds
        if self._cluster and self._workers > 2 and self._longest >= _WORTH_SENDING:
            outcomes = self._on_workers(self._cluster)
            spent = max(own.spent for own in outcomes)  # they ran side by side
        else:
            steps = min(_FIRST_TRY + self._spent // 16, _LONGEST_TRY) if number else 0
            tries = [Try(True, steps, number), Try(False, steps, number)][: 2 if self._best else 1]
            outcomes = self._tries.on_threads(tries, self._threads, self._watch)
            spent = sum(own.spent for own in outcomes)
        self._rounds, self._spent, self._longest = number + 1, self._spent + spent, max(own.spent for own in outcomes)
        fresh = sorted(own.steps for own in outcomes[::2])
        are_alike = self._best is not None and fresh[len(fresh) // 2] < _ALIKE * self._best.cost[0]
        self._is_level = are_alike and (len(fresh) >= _MANY_ORDERS or (before - self.steps) / self._workers < spent)

    def _on_workers(self, cluster: Cluster) -> list[Outcome]:
        earlier, width = self._best, min(self._workers, _MOST_TRIES)
        steps = min(_FIRST_TRY + self._spent // 4, _LONGEST_TRY)
        slicing = _STEPS_A_TASK / _FINER_ON_WORKERS, _OVERHEAD_OF_TASKS
        tries = [Try(place % 2 == 0, steps, self._rounds * width + place // 2, slicing) for place in range(width)]
        outcomes = self._tries.on_workers(tries, cluster, self._watch)
        if self._best is not earlier:
            self._sliced = self._best
        return outcomes

    def may_end_in_time(self, threads: int) -> bool:
        return self.steps * SECONDS_A_STEP / (_FASTEST * threads) < self._watch.seconds_left

    def settled(self, *, threads: int | None) -> _native.TablePlan:
        """The final plan. It is refused if it cannot meet the memory limit, or the time limit on ``threads``."""
        while threads and self._spent < self._budget() and not self.may_end_in_time(threads):
            if self._spent * SECONDS_A_STEP > self._watch.seconds_left / 4:
                break
            self.improve(self._spent + 1)
        else:
            self.improve()
        advice = "Fix some variables as given, or try another route. For approximate answers, use estimate."
        if self._best is None:
            raise LimitError(
                f"the tables of this network would be too large for any machine, or for the limit. {advice}"
            )
        if self.steps == math.inf:
            limit = f"the memory limit of {self._watch.bytes / 2**20:,.0f} MB"
            raise LimitError(f"the tables need {self.cost}, which does not fit {limit}. {advice}")
        if threads and not self.may_end_in_time(threads):
            raise LimitError(
                f"the tables need {self.cost}, far past the time limit of {self._watch.time_limit:g} s. {advice}"
            )
        if self._best is self._sliced or self._best.cost[0] < 8 * _STEPS_A_TASK:
            return self._best
        return self._watch.run(self._best.finer(_STEPS_A_TASK, _OVERHEAD_OF_TASKS, self._watch.memory))
