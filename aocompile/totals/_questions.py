"""Each question that keeps no diagram, by either kind of route."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from aocompile._errors import InputError, NoSolutionError
from aocompile.compiled._results import Samples
from aocompile.compiled._sampling import blocks_for, seed_of
from aocompile.compiled._weighing import PerValue, _by_variable
from aocompile.compiler._compile import compile_by, compile_network
from aocompile.compiler._race import Race
from aocompile.core import _native
from aocompile.diagram._diagram import Diagram
from aocompile.model._contents import Contents
from aocompile.model._variables import Allowed, Value
from aocompile.model._weights import make_factor
from aocompile.runtime._tasks import Venue
from aocompile.tables import _answers
from aocompile.totals import _by_diagrams, _clausal
from aocompile.totals._by_enumeration import enumerations
from aocompile.totals._choosing import Choice
from aocompile.totals._pruning import compacted, pruned
from aocompile.totals._reducing import is_clausal

Marginals = dict[str, dict[Value, float]]


def count(network: Contents, allowed: Allowed, route: str, venue: Venue) -> int:
    # How far clauses are reduced differs from run to run, and a checkpoint's tasks must be of the same problem.
    if route == "auto" and not venue.checkpoint and is_clausal(network):
        return _clausal.count(network, allowed, None, venue)
    return Choice(network, allowed, "count", route, venue).answer(
        lambda plan: _answers.count(plan, venue),
        lambda race: _by_diagrams.count(network, allowed, race, venue),
        enumerations(network, allowed, venue.watch),
    )


def count_over(network: Contents, allowed: Allowed, shown: Sequence[int], route: str, venue: Venue) -> int:
    """The number of assignments to ``shown`` that extend to a solution."""
    if route == "auto" and is_clausal(network):
        return _clausal.count(network, allowed, shown, venue)
    client = venue.cluster.client if venue.cluster else None
    own = compile_network(network, "auto", "factored", allowed, route, venue.threads, venue.watch, shown, client)
    return Diagram(own).count()


def log10_weight(network: Contents, allowed: Allowed, route: str, venue: Venue) -> float:
    choice = Choice(network, allowed, "weight", route, venue)

    def by_tables(plan: _native.TablePlan) -> float:
        return (_answers.weigh(plan, choice.prepared.unit, None, venue)[0] + choice.prepared.log_base) / math.log(10)

    return choice.answer(by_tables, lambda race: _by_diagrams.log10_weight(network, allowed, race, venue))


def with_weights(network: Contents, weights: PerValue | None) -> Contents:
    """Soft evidence as further factors. Costs then only forbid what they forbade, as they weigh nothing."""
    if weights is None:
        return network
    variables = network.variables
    soft = [make_factor(variables, (v,), own, "weights") for v, own in _by_variable(variables, weights, "weights", 1)]
    if network.has_costs:
        raise InputError("this network has costs, and takes no weights; compile it, and give them to the diagram")
    return replace(network, factors=(*network.factors, *soft))


def marginals(
    network: Contents, allowed: Allowed, targets: Sequence[int] | None, route: str, venue: Venue
) -> Marginals:
    if targets is not None:
        network, allowed, targets = compacted(pruned(network, allowed, targets), allowed, targets)
    names, domains, sizes = network.variables.names, network.variables.domains, network.variables.sizes()
    wanted = [targets is None] * len(names)
    for variable in targets or ():
        wanted[variable] = True
    choice = Choice(network, allowed, "marginals", route, venue, wanted)

    def by_race(race: Race) -> list[float] | None:
        compiled = compile_by(race, network, "auto", allowed)
        log, shares = compiled.weighted.weigher.weigh(compiled.without_bound([]), [], True)
        return None if log == -math.inf else shares

    shares = choice.answer(lambda plan: _answers.weigh(plan, choice.prepared.unit, sizes, venue)[1], by_race)
    if shares is None:
        cause = "what is given is impossible" if allowed else "there is no solution"
        raise NoSolutionError(f"{cause}, so there are no marginals")
    starts = [0, *accumulate(sizes)]
    return {
        names[v]: dict(zip(domains[v], shares[starts[v] : starts[v + 1]], strict=True))
        for v in (range(len(names)) if targets is None else targets)
    }


def samples(network: Contents, allowed: Allowed, wanted: int, seed: int | None, route: str, venue: Venue) -> Samples:
    blocks_for(network.variables, wanted)
    start, choice = seed_of(seed), Choice(network, allowed, "solutions", route, venue)

    def by_tables(plan: _native.TablePlan) -> Samples:
        width, unit = len(network.variables), choice.prepared.unit
        return Samples(
            network.variables, _answers.samples(plan, unit, width, wanted, start, venue.threads, venue.watch)
        )

    def by_race(race: Race) -> Samples:
        return Diagram(compile_by(race, network, "auto", allowed)).sample(wanted, start, threads=venue.threads)

    return choice.answer(by_tables, by_race)
