"""A peer for marginals: dense tables in NumPy, multiplied in pairs in the order that cotengra finds.

The total weight is a sum of products, so a variable's marginal is the derivative by a table of ones on that variable.
One pass back through the multiplications gives all those derivatives.
"""

import cotengra
import numpy as np

_MOST_ENTRIES = 2**28


def _product(one, other, kept):
    """Of two tables, each with its axes. Only proportions matter, so it is scaled to stay in range."""
    table = cotengra.einsum(f"{one[0]},{other[0]}->{kept}", one[1], other[1])
    return kept, table / table.max()


def marginals(sizes, tables, observed):
    observed = {variable: 0 for variable, size in enumerate(sizes) if size == 1} | observed
    axes = {variable: cotengra.get_symbol(variable) for variable in range(len(sizes)) if variable not in observed}
    leaves = [(axis, np.ones(sizes[variable])) for variable, axis in axes.items()]
    for scope, table in tables:
        if own := "".join(axes.get(variable, "") for variable in scope):
            table = table[tuple(observed.get(variable, slice(None)) for variable in scope)]
            leaves.append((own, table / table.max()))
    lengths = {axis: sizes[variable] for variable, axis in axes.items()}
    order = cotengra.RandomGreedyOptimizer(64, seed=0, parallel=False).search([own for own, _ in leaves], (), lengths)
    order.subtree_reconfigure_(subtree_size=6, maxiter=100)
    if order.max_size() > _MOST_ENTRIES:
        raise MemoryError("its tables are too large")

    nodes, joins = list(order.gen_leaves()), list(order.traverse())
    values = dict(zip(nodes, leaves, strict=True))
    for node, left, right in joins:
        values[node] = _product(values[left], values[right], "".join(order.get_legs(node)))
    derivatives = {order.root: ("", np.ones(()))}
    for node, *children in reversed(joins):
        outer, pair = derivatives.pop(node), [values.pop(child) for child in children]
        for child, (own, _), sibling in zip(children, pair, pair[::-1], strict=True):
            derivatives[child] = _product(outer, sibling, "".join(x for x in own if x in outer[0] + sibling[0]))

    found = {variable: np.eye(sizes[variable])[value] for variable, value in observed.items()}
    for variable, node in zip(axes, nodes, strict=False):
        found[variable] = np.broadcast_to(derivatives[node][1], sizes[variable])
    return [found[variable] / found[variable].sum() for variable in range(len(sizes))]
