"""The trees that ``auto`` considers. Effort is counted in steps, so the choice is the same on every run."""

from __future__ import annotations

from itertools import count

from aocompile.core import _native
from aocompile.runtime._watch import Watch
from aocompile.trees._heuristics import MOST_EDGES, Plan, measured

# To the search a long clause is one bit of state, so past these lengths a scope counts as a star, not a clique.
LONG, SHORT = 64, 6
_GREEDY_STEPS = 100_000_000
# On a tree this wide, with long scopes as stars, only propagation can end a search, and a narrower one is hardly
# better. Min-fill is dearest there, so it gets a tenth of its steps.
_HOPELESS_WIDTH, _HOPELESS_SHARE = 256, 10
_MOST_STEPS_BY_WIDTH = 60_000_000
_STEPS_FOR_TWO = 4_000_000  # from here on the work comes in pairs, for a second thread if there is one


def simplified(problem: _native.Problem, watch: Watch) -> _native.Problem:
    watch.stage = "simplifying"
    return watch.run(problem.simplify(300_000 + 8 * problem.literal_count, watch.memory))


def vivified(problem: _native.Problem, watch: Watch) -> _native.Problem:
    """The costlier simplification of a problem that has been ``simplified``."""
    watch.stage = "simplifying"
    effort = 3_000_000 + 100 * problem.literal_count
    for _ in range(3):
        before = problem.literal_count
        problem = watch.run(watch.run(problem.vivify(effort, watch.memory)).simplify(effort, watch.memory))
        if problem.literal_count >= 0.9 * before:
            break
    return problem


def narrowed(problem: _native.Problem, kept: list[int] | None, watch: Watch, hides: bool = False) -> _native.Problem:
    """With ``kept``, other variables may be removed. The total stays the same, or with ``hides`` the projection."""
    problem = vivified(problem, watch)
    if kept is None:
        return problem
    effort = 3_000_000 + 100 * problem.literal_count
    return vivified(watch.run(_native.without_removable(problem, kept, hides, False, effort, watch.memory)), watch)


class Candidates:
    """Each call gives another tree for one problem."""

    def __init__(self, problem: _native.Problem, watch: Watch, threads: int = 1, effort: int = _GREEDY_STEPS) -> None:
        """After ``effort`` steps, min-fill orders the rest by degree."""
        self._watch, self._threads, self._effort = watch, threads, effort
        self._planner = _native.Planner(problem)
        self._widest = self._planner.widest_within(MOST_EDGES)
        self._graphs: dict[int, _native.Planner] = {}
        self._seeds = count()
        self._widths: list[int] = []

    @property
    def are_hopeless(self) -> bool:
        """Whether every tree that ``greedy`` has annealed is hopelessly wide."""
        return min(self._widths, default=0) > _HOPELESS_WIDTH

    def economise(self) -> None:
        if self.are_hopeless:
            self._effort //= _HOPELESS_SHARE

    def seed(self) -> int:
        return next(self._seeds)

    def graph(self, longest: int) -> _native.Planner:
        longest = min(longest, self._widest)
        if longest not in self._graphs:
            self._graphs[longest] = (
                self._planner if longest >= self._planner.longest else self._planner.with_stars(longest)
            )
        return self._graphs[longest]

    def plan(self, order: list[int]) -> Plan:
        return measured(self._planner, self._planner.tree_of(order))

    def greedy(self, steps: float, longest: int = LONG, *, by_width: bool = False) -> Plan:
        """The tree with the smallest tables that min-fill and then annealing find in about ``steps``.

        With ``by_width``, it spends no more than filling those tables would cost. The root is at the centre.
        """
        self._watch.stage = "choosing a tree"
        graph = self.graph(longest)
        (order,), spent = self._eliminated(graph, 1)
        if not steps:
            return self.plan(graph.centred(order))
        best = self.judged(graph, order)
        while True:
            budget = min(steps, 2 ** min(best[0] + 2, 60)) if by_width else steps
            tries = 1 if budget < _STEPS_FOR_TWO else 2
            if spent >= budget / 4:
                break
            orders, cost = self._eliminated(graph, tries)
            best, spent = min(best, *(self.judged(graph, own) for own in orders)), spent + cost
        if budget > spent:
            each, goal = int(budget - spent) // tries, _native.Goal.tables
            tasks = [graph.anneal(best[1], each, self.seed(), goal, self._watch.memory) for _ in range(tries)]
            best = min(best, *(self.judged(graph, own) for own, _ in self._watch.run_all(tasks, self._threads)))
        if longest == LONG:
            self._widths.append(graph.shape(graph.tree_of(best[1]))[0])
        return self.plan(graph.centred(best[1]))

    def min_fill(self, graph: _native.Planner) -> _native.Task[list[int]]:
        return graph.eliminate(True, self.seed(), self._effort, self._watch.memory)

    def _eliminated(self, graph: _native.Planner, tries: int) -> tuple[list[list[int]], int]:
        tasks = [self.min_fill(graph) for _ in range(tries)]
        orders = self._watch.run_all(tasks, self._threads)
        return orders, sum(2 * task.steps + 20 * graph.count + 10_000 for task in tasks)

    @staticmethod
    def judged(graph: _native.Planner, order: list[int]) -> tuple[float, list[int]]:
        return graph.shape(graph.tree_of(order))[2], order

    def states(self, plan: Plan) -> float:
        """A guess from the graph alone at the subproblems that a search on the tree would meet."""
        order = _native.depth_first_order(plan.parents)
        return self._watch.run(self._planner.anneal(order, 0, 0, _native.Goal.shared_states, self._watch.memory))[1]

    def narrowest(self, most_steps: int = _MOST_STEPS_BY_WIDTH) -> Plan:
        return self.greedy(most_steps, by_width=True)

    def by_occurrences(self) -> Plan:
        """Wide, but good where propagation and not decomposition does the work."""
        return self.plan(self._planner.by_occurrences())
