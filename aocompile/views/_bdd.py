"""Converting to and from the functions of the ``dd`` package."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from aocompile._errors import InputError, InputWarning, LimitError
from aocompile.compiled._compiled import EMPTY, Compiled
from aocompile.diagram._diagram import Diagram
from aocompile.model._contents import Contents
from aocompile.model._draft import Draft
from aocompile.model._network import Network, network_of
from aocompile.model._parts import Formula, Step
from aocompile.model._variables import BOOLEAN, Value

if TYPE_CHECKING:
    from aocompile.views._bits import Bits


def to_bdd(diagram: Diagram, bdd: Any = None) -> Any:
    """The solutions of a diagram as a function of the ``dd`` manager ``bdd``, or of a new one in the tree's order.

    A variable of two values is one bit of its own name, true for the second value. One of more values has the bits
    ``name_0``, ``name_1``, ... of its value's index. The OBDD may be exponentially larger than the diagram, and no
    limit applies but the manager's own: try ``compare`` first.

    ``name_0`` is the lowest bit. If such a name is another bit's, all get more underscores.

    >>> import aocompile as ao
    >>> net = ao.Network()
    >>> net.require(net.boolean("a") | net.boolean("b"))
    >>> function = ao.to_bdd(ao.compile(net))
    >>> function == function.bdd.add_expr("a | b")
    True
    """
    from aocompile.views._bits import Bits, dd_module, on_deep_stack

    if not isinstance(diagram, Diagram):
        raise InputError(f"to_bdd takes a Diagram, not a {type(diagram).__name__}; compile it first")
    if bdd is None:
        bdd = dd_module().BDD()
        bdd.configure(reordering=False)
    elif not hasattr(getattr(bdd, "true", None), "negated"):
        raise InputError(f"bdd is a manager of dd.cudd or dd.autoref, not a {type(bdd).__name__}")
    compiled, order = diagram._compiled, diagram.tree._order
    if compiled.scale.kind != "constraints" or compiled.literal_weights:
        kind = "costs" if compiled.scale.kind == "costs" else "factors"
        warnings.warn(f"an OBDD has no {kind}, so it holds only the solutions", InputWarning, 2)
    bits = Bits(bdd, compiled.variables, order)
    try:
        return on_deep_stack(lambda: _converted(compiled, bits, order), len(bdd.vars))
    except RecursionError:
        raise LimitError("the OBDD is too deep for dd.autoref; install dd with CUDD, or raise Python's limit") from None


def _converted(compiled: Compiled, bits: Bits, order: list[int]) -> Any:
    from aocompile.compiled._folding import solutions_root

    root = solutions_root(compiled)
    functions = [bits.bdd.false, bits.bdd.true]
    for number in range(EMPTY + 1, root + 1):
        variable, parts = compiled.native.item(number)
        if variable is None:
            functions.append(functions[parts[0]] & functions[parts[1]])
            continue
        functions.append(bits.bdd.false)
        for value, children, _ in parts:
            functions[number] |= bits.equal(variable, value) & functions[children]
    valid = bits.bdd.true
    for variable in reversed(order):
        valid &= bits.valid(variable)
    return functions[root] & valid


def from_bdd(function: Any, variables: Mapping[str, Iterable[Value]] | None = None) -> Network:
    """The network whose solutions are those of a ``dd`` function.

    Its variables are all the manager's bits, in their order, so ``tree="chain"`` compiles it to a diagram no larger
    than the OBDD. Or ``variables`` gives names and values, whose bits are named as in ``to_bdd``.

    >>> import aocompile as ao, dd.autoref
    >>> bdd = dd.autoref.BDD()
    >>> bdd.declare("a", "b", "c")
    >>> ao.compile(ao.from_bdd(bdd.add_expr("a => b")), tree="chain").count()
    6
    """
    if not (hasattr(function, "bdd") and hasattr(function, "negated")):
        raise InputError(f"from_bdd takes a function of dd.cudd or dd.autoref, not a {type(function).__name__}")
    if variables is None:
        variables = dict.fromkeys(sorted(function.bdd.vars, key=function.bdd.level_of_var), BOOLEAN)
    elif not isinstance(variables, Mapping):
        raise InputError(f"variables maps names to their values, as Diagram.variables does, and is not {variables!r}")
    network = network_of(draft := Draft())
    for name, values in variables.items():
        network.variable(name, values)
    if function == function.bdd.false:
        network.clause({}, name="the OBDD")
    elif function != function.bdd.true:
        draft.formulas.append(_formula(function, draft.contents()))
    return network


def _formula(function: Any, network: Contents) -> Formula:
    """Each node is the sum of its two halves, of which the bit's value sets one to 0."""
    from aocompile.views._bits import bit_names, expanded_nodes

    sizes, names = network.variables.sizes(), bit_names(network.variables)
    owners = {bit: (variable, place) for variable, own in enumerate(names) for place, bit in enumerate(reversed(own))}
    steps = [Step("constant", (), (0,)), Step("constant", (), (1,))]
    places = {int(function.bdd.false): 0, int(function.bdd.true): 1}
    tests: dict[str, int] = {}
    for key, node, low, high in expanded_nodes(function):
        if node.var not in tests:
            if node.var not in owners:
                raise InputError(f"the function depends on {node.var!r}, which is no bit of the variables given")
            (variable, place), tests[node.var] = owners[node.var], len(steps)
            for side in (0, 1):
                holds = (int(value >> place & 1 == side) for value in range(sizes[variable]))
                steps.append(Step("lookup", (), (variable, *holds)))
        steps += [Step("when", (tests[node.var] + side, places[half]), ()) for side, half in enumerate((low, high))]
        steps.append(Step("sum", (len(steps) - 2, len(steps) - 1), (1, 1)))
        places[key] = len(steps) - 1
    return Formula(tuple(sorted({owners[bit][0] for bit in tests})), tuple(steps), "the OBDD")
