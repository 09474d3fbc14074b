"""The functions that answer one question about a network, and keep no diagram."""

from __future__ import annotations

import warnings
from typing import Any

from aocompile._errors import InputError, InputWarning
from aocompile.compiled._weighing import PerValue
from aocompile.formats._reading import contents_in
from aocompile.formats.text._source import Path
from aocompile.model._contents import Contents
from aocompile.model._network import Network, Scope
from aocompile.model._variables import Given, Value
from aocompile.runtime._watch import Reporter, limited
from aocompile.totals import _questions
from aocompile.totals._choosing import Route
from aocompile.totals._venues import venue_for


def _whole(network: Network | Path) -> Contents:
    if (contents := contents_in(network)).shown is not None:
        warnings.warn(
            "all variables are used, though the model asks for a projection; count and compile take project=",
            InputWarning,
            stacklevel=3,
        )
    return contents


def count(
    network: Network | Path,
    given: Given | None = None,
    *,
    project: Scope | None = None,
    route: Route = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Reporter | None = None,
    client: Any = None,
    checkpoint: Path | None = None,
) -> int:
    """The exact number of solutions that agree with ``given``. For a single question it is quicker than compiling.

    With ``project``, it counts the assignments to those variables that extend to a solution. A file's own list of
    them is ``network.shown``.

    ``route="tables"`` works on flat tables, at a cost that is known beforehand, and ``"auto"`` takes that route where
    it is the cheapest. The limits are as for ``compile``. A long job is split into tasks, which run on the workers of a
    Dask ``client``. The folder ``checkpoint`` keeps the finished ones, and the same call goes on from there.

    >>> import aocompile as ao, networkx as nx
    >>> ao.count(ao.colourings(nx.petersen_graph(), 3))
    120
    """
    with limited(time_limit, memory_limit, progress) as watch:
        if project is not None and checkpoint is not None:
            raise InputError("a checkpoint does not go with a projection")
        contents = _whole(network) if project is None else contents_in(network)
        allowed = contents.variables.allowed(given)
        with venue_for(contents, allowed, "count", threads, watch, client, checkpoint) as venue:
            if project is not None:
                return _questions.count_over(contents, allowed, contents.variables.scope(project), route, venue)
            return _questions.count(contents, allowed, route, venue)


def log10_weight(
    network: Network | Path,
    given: Given | None = None,
    *,
    weights: PerValue | None = None,
    route: Route = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Reporter | None = None,
    client: Any = None,
    checkpoint: Path | None = None,
) -> float:
    """As ``Diagram.log10_weight``, without a diagram. The other arguments are those of ``count``.

    >>> import aocompile as ao
    >>> net = ao.Network()
    >>> net.factor([net.boolean("rain")], [0.9, 0.1])
    >>> round(ao.log10_weight(net, {"rain": True}), 9)
    -1.0
    """
    with limited(time_limit, memory_limit, progress) as watch:
        contents = _questions.with_weights(_whole(network), weights)
        allowed = contents.variables.allowed(given)
        with venue_for(contents, allowed, "weight", threads, watch, client, checkpoint) as venue:
            return _questions.log10_weight(contents, allowed, route, venue)


def marginals(
    network: Network | Path,
    given: Given | None = None,
    *,
    targets: Scope | None = None,
    weights: PerValue | None = None,
    route: Route = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Reporter | None = None,
    client: Any = None,
    checkpoint: Path | None = None,
) -> dict[str, dict[Value, float]]:
    """As ``Diagram.marginals``, without a diagram. The other arguments are those of ``count``.

    With ``targets`` it gives only those variables, and leaves out the part of a Bayesian network that cannot affect
    them. If rows of probabilities sum to 1 only within rounding, that changes an answer by at most 0.1% of itself.

    >>> import aocompile as ao
    >>> net = ao.Network()
    >>> rain, wet = net.boolean("rain"), net.boolean("wet")
    >>> net.factor([rain], [0.8, 0.2])
    >>> net.factor([rain, wet], [[0.75, 0.25], [0, 1]])
    >>> round(ao.marginals(net, {"wet": True}, targets=["rain"])["rain"][True], 9)
    0.5
    """
    with limited(time_limit, memory_limit, progress) as watch:
        contents = _questions.with_weights(_whole(network), weights)
        allowed, wanted = (
            contents.variables.allowed(given),
            None if targets is None else contents.variables.scope(targets),
        )
        with venue_for(contents, allowed, f"marginals of {wanted}", threads, watch, client, checkpoint) as venue:
            return _questions.marginals(contents, allowed, wanted, route, venue)
