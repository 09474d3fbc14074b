"""The ``compile`` function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, get_args

from aocompile._errors import InputError
from aocompile.compiler._attempts import Route
from aocompile.compiler._race import Race
from aocompile.core._watch import Progress, Watch, thread_count
from aocompile.diagram._compiled import Compiled, Form
from aocompile.diagram._diagram import Diagram
from aocompile.diagram._operations import projected
from aocompile.formats._reading import read
from aocompile.formats._source import Path
from aocompile.model._encoding import encode, restricted
from aocompile.model._network import Network, Scope
from aocompile.model._variables import Allowed, Given, nearest
from aocompile.trees._candidates import simplified
from aocompile.trees._fitting import fit, stated_tree
from aocompile.trees._pseudo_tree import PseudoTree

_ADVICE = "Try a higher limit, fixing some variables as given, or another tree. For approximate answers, use estimate."


def compile(
    network: Network | Path,
    tree: str | PseudoTree = "auto",
    form: Form = "factored",
    *,
    given: Given | None = None,
    project: Scope | None = None,
    route: Literal["auto"] | Route = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    client: Any = None,
) -> Diagram:
    """Compile a network, or the file of one, into its canonical diagram for a pseudo tree.

    ``tree`` is as for ``pseudo_tree``, except that ``"auto"`` races several trees. ``form`` is ``"factored"`` or the
    papers' ``"classic"``. ``given`` keeps only the solutions that agree with it, and makes the work smaller. ``route``
    is ``"search"``, ``"elimination"`` or ``"auto"``; it changes the time taken, and not the diagram for a tree. Past
    ``time_limit`` seconds or ``memory_limit`` megabytes it raises ``LimitError``. ``progress`` is called with a
    ``Progress`` about twenty times a second. ``project`` keeps only some variables, as ``Diagram.project`` does. With a
    Dask ``client``, parts of the tree are compiled on its workers.

    >>> import aocompile as ao
    >>> net = ao.Network()
    >>> for name in "abc":
    ...     _ = net.boolean(name)
    >>> net.clause({"a": True, "b": True})
    >>> ao.compile(net, tree="chain", form="classic").count()
    6
    """
    watch = Watch(time_limit, memory_limit, progress)
    if not isinstance(network, Network):
        network = read(network)
    allowed, shown = network._variables.allowed(given), None if project is None else network._variables.scope(project)
    return Diagram(compile_network(network, tree, form, allowed, route, threads, watch, shown, client))


def check_choice(what: str, choice: object, choices: tuple[str, ...]) -> None:
    if choice not in choices:
        raise InputError(f"there is no {what} {choice!r}; {nearest(choice, choices)}")


def new_race(form: Form, route: str, threads: int | None, watch: Watch) -> Race:
    check_choice("form", form, get_args(Form))
    check_choice("route", route, ("auto", *get_args(Route)))
    watch.advice = _ADVICE
    return Race(form, get_args(Route) if route == "auto" else (route,), thread_count(threads), watch)


def compile_network(
    network: Network,
    tree: str | PseudoTree,
    form: Form,
    allowed: Allowed,
    route: str,
    threads: int | None,
    watch: Watch,
    shown: Sequence[int] | None = None,
    client: Any = None,
) -> Compiled:
    race = new_race(form, route, threads, watch)
    problem, scale = encode(network, literal_weights=False)
    weights = network._literal_weights
    if shown is not None:
        race.form = "factored"
        race.kept = [*shown, *(own.variable for own in weights if scale.kind == "factors")]
    stated = stated_tree(network, problem, allowed, tree, watch)
    tree = stated or tree
    if client is not None:
        from aocompile.compiler._cluster import compile_on

        native, plan = compile_on(client, network, problem, allowed, tree, race)
    elif tree == "auto":
        native, plan = race.on_any_tree(simplified(restricted(problem, allowed), watch))
    else:
        native, plan = race.on_one_tree(*fit(network._variables, problem, allowed, tree, watch))
    width = stated.width if stated else plan.width
    compiled = Compiled(native, network._variables.copy(), plan.parents, width, race.form, scale, weights)
    if shown is not None:
        compiled = projected(compiled, shown, form, watch)
        compiled.width = width
    return compiled
