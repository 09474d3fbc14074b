"""The ``run`` function."""

from __future__ import annotations

import math
from typing import Any, get_args

from aocompile.compiler._compile import check_choice
from aocompile.formats.text._source import Path
from aocompile.model._network import Network
from aocompile.model._variables import Given
from aocompile.runtime._arguments import whole_number
from aocompile.runtime._watch import Watch
from aocompile.search._graph import NO_SOLUTION, Graph, beliefs, fold
from aocompile.search._look_ahead import LookAhead
from aocompile.search._ordering import Order
from aocompile.search._problem import Problem
from aocompile.search._result import Result, Solutions, belief_fields, no_beliefs, result_of
from aocompile.search._search import Search
from aocompile.search._strategy import Backjump, Cache, CacheAt, Learn, Strategy
from aocompile.search._tasks import Counting, Recording, Task
from aocompile.trees._pseudo_tree import PseudoTree


def run(
    network: Network | Path,
    task: Task = "count",
    tree: str | PseudoTree = "minfill",
    *,
    given: Given | None = None,
    cache: Cache = "full",
    cache_at: CacheAt = "and",
    look_ahead: LookAhead = "forward",
    order: Order = "static",
    backjump: Backjump = "none",
    learn: Learn = "none",
    learn_size: int | None = None,
    learn_relevance: int | None = None,
    node_limit: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
) -> Result:
    """Search a network, or the file of one, depth first along a pseudo tree. A chain gives OR search.

    ``task`` is ``"count"``, ``"solve"``, ``"enumerate"`` or ``"belief"``. The other choices change the work, and never
    the answer, except for which solution comes first:

    - ``cache``: ``"none"``, ``"full"``, or the size of the largest context to cache
    - ``cache_at``: ``"and"`` or ``"or"`` nodes
    - ``look_ahead``: ``"none"``, ``"forward"``, ``"relational"``, ``"unit"`` or ``"arc"``
    - ``order``: ``"static"``, ``"dynamic"``, or ``"dynamic-or"``, which does not decompose
    - ``backjump``: ``"none"``, ``"gaschnig"``, ``"graph"`` or ``"conflict"``
    - ``learn``: ``"none"``, ``"graph"`` or ``"conflict"``, within ``learn_size`` and ``learn_relevance``

    Past ``node_limit`` nodes, ``time_limit`` seconds or ``memory_limit`` megabytes it raises ``LimitError``.

    >>> import aocompile as ao
    >>> net = ao.random_network(12, 2, 6, 3, 0.75, seed=1)
    >>> and_or, plain = ao.search.run(net), ao.search.run(net, tree="chain", cache="none")
    >>> and_or.count == plain.count, and_or.nodes < plain.nodes
    (True, True)
    """
    strategy = Strategy(cache, cache_at, look_ahead, order, backjump, learn, learn_size, learn_relevance)
    return search(network, task, tree, given, strategy, node_limit, Watch(time_limit, memory_limit))


def search(
    network: Network | Path,
    task: Task,
    tree: str | PseudoTree,
    given: Given | None,
    strategy: Strategy,
    node_limit: int | None,
    watch: Watch,
) -> Result:
    check_choice("task", task, get_args(Task))
    if node_limit is not None:
        whole_number("the node limit", node_limit, 0)
    watch.advice = "Try a higher limit, another tree, cache or look-ahead, or the native compiler."
    problem = Problem(network, tree, given, watch, weighed=task == "belief")
    watch.stage = "searching"
    recording = Recording()
    searcher = Search(problem, strategy, task, Counting() if task == "count" else recording, node_limit)
    label = searcher.run()
    answer: dict[str, Any] = {"count": label or 0}
    if task != "count":
        graph = NO_SOLUTION if label is None else Graph(recording.nodes, problem.constant if problem.has_factors else 0)
        answer = _read_off(problem, task, graph)
    work = {"dead_ends": searcher.dead_ends, "cache_hits": searcher.cache_hits, "no_goods": searcher.no_goods}
    return result_of(problem, **answer, **work)


def _read_off(problem: Problem, task: Task, graph: Graph) -> dict[str, Any]:
    if task == "belief":
        if graph is NO_SOLUTION:
            raise no_beliefs()
        return belief_fields(problem, *beliefs(graph, problem.variables.sizes(), problem.meter))
    solutions = Solutions(graph, problem.variables)
    if task == "solve":
        return {"solution": next(iter(solutions), None)}
    counts: list[int] = fold(graph, lambda _, below: sum(problem.meter.each(below)), lambda _, below: math.prod(below))
    return {"solutions": solutions, "count": 0 if graph is NO_SOLUTION else counts[-1]}
