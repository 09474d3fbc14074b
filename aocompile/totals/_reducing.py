"""Making Boolean clauses smaller, while their count, whole or projected, stays the same."""

from __future__ import annotations

from collections.abc import Sequence

from aocompile.core import _native
from aocompile.model._contents import Contents
from aocompile.model._encoding import encode, restricted
from aocompile.model._parts import Clauses, LiteralFactor
from aocompile.model._variables import Allowed, Variables
from aocompile.runtime._watch import Watch

Projection = _native.Projection

# Clauses that removing a hidden variable may add, round by round. More leaves fewer of them, in a slower problem.
_GROWTHS = (0, 4, 16, 16, 16, 16)
_LEAST_EFFORT = 1_000_000  # steps for each part of a round; more finds more, and delays the easy counts
_WORTH_A_ROUND = 0.95  # a round that leaves more than this share of the problem is the last


def is_clausal(network: Contents) -> bool:
    """Whether its solutions are those of clauses over Boolean variables."""
    has_others = any(not isinstance(function, LiteralFactor) for function in network.functions())
    return not has_others and not network.has_costs and set(network.variables.sizes()) <= {2}


def restated(own: Projection, equivalent: _native.Problem, watch: Watch) -> Projection:
    return watch.run(own.restated(equivalent, watch.memory))


def lightly_reduced(network: Contents, allowed: Allowed, shown: Sequence[int] | None, watch: Watch) -> Projection:
    """In about the time that reading took."""
    watch.stage, memory = "simplifying", watch.memory
    problem = restricted(encode(network, literal_weights=False)[0], allowed)
    own = _native.projection_of(problem, shown)
    own = restated(own, watch.run(problem.simplify(100_000 + 8 * problem.literal_count, memory)), watch)
    if own.hidden:
        own = watch.run(own.with_defined(0, memory))
    return watch.run(own.resolved(0, False, False, 500_000 + 40 * own.problem.literal_count, memory))


def reduced(own: Projection, watch: Watch, *, widens: bool) -> Projection:
    """With ``widens`` more variables go, which suits a search that does not follow a tree."""
    watch.stage, memory = "simplifying", watch.memory
    for turn, growth in enumerate(_GROWTHS):
        before, effort = own, _LEAST_EFFORT + 60 * own.problem.literal_count
        if turn or not widens:
            own = restated(own, watch.run(own.problem.vivify(effort, memory)), watch)
            own = restated(own, watch.run(own.problem.simplify(effort // 4, memory)), watch)
        if own.hidden:  # before blocked clauses go, since a gate that has lost one defines nothing
            own = watch.run(own.with_defined(effort if turn == 0 else 0, memory))
        own = watch.run(own.resolved(growth, widens, True, effort, memory))
        if not has_shrunk(before, own) and (not own.hidden or growth == _GROWTHS[-1]):
            break
    return own


def has_shrunk(before: Projection, after: Projection) -> bool:
    sizes = ((own.problem.literal_count, own.hidden, own.size) for own in (before, after))
    return any(new < _WORTH_A_ROUND * old for old, new in zip(*sizes, strict=True))


def as_network(own: Projection) -> Contents:
    """Its projected count is that of the projection, but for the doublings."""
    variables, clauses = Variables(), Clauses()
    variables.add_booleans([str(number + 1) for number in range(own.size)])
    clauses.literals.frombytes(own.clauses())
    clauses.origins = ["simplified"] * clauses.literals.count(0)
    return Contents(variables, clauses, shown=tuple(own.visible()))
