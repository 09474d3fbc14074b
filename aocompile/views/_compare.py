"""The ``compare`` function."""

from __future__ import annotations

from aocompile.formats._reading import contents_in
from aocompile.formats.text._source import Path
from aocompile.model._network import Network
from aocompile.model._variables import Given
from aocompile.runtime._watch import Watch
from aocompile.trees._pseudo_tree import PseudoTree
from aocompile.views._comparison import Comparison

DEFAULT_SECONDS = 60


def compare(
    network: Network | Path,
    tree: str | PseudoTree = "auto",
    *,
    given: Given | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    memory_limit: float | None = None,
    threads: int | None = None,
) -> Comparison:
    """Build the factored form, the classic form and two OBDDs of a network's solutions, and measure them.

    Weights and costs are left out, as an OBDD has none. The limits are for the whole call. Only the factored form
    raises ``LimitError``: each of the others gets an equal share of the time that is left, and reports a limit. A bound
    on the total cost is left out with a warning, and a file's projection does not apply.

    The OBDDs are built by ``dd``, with CUDD where it has that, and take only their order from the compiler. After unit
    propagation, the constraints are conjoined from the bottom of the order up, so an OBDD that reaches a limit may
    still be small under another order or schedule. Each bit is sifted once, without CUDD's limits on swaps. If the
    plain OBDD did not finish, the sifted one also sifts while it is built.

    CUDD cannot be interrupted, so each OBDD is built in a forked process. Linux holds that process to the memory
    limit; elsewhere only CUDD's own accounting does.

    >>> import aocompile as ao, networkx as nx
    >>> result = ao.compare(ao.independent_sets(nx.balanced_tree(2, 5)), "dfs")
    >>> result.classic.nodes < result.obdd.nodes, result.counts_agree
    (True, True)
    """
    from aocompile.views._measuring import compare_network

    with Watch(time_limit, memory_limit) as watch:
        contents = contents_in(network)
        return compare_network(contents, tree, contents.variables.allowed(given), "auto", threads, watch)
