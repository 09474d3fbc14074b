"""From a network and the options of ``compile`` to a finished diagram."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, get_args

from aocompile._errors import InputError
from aocompile.compiled._compiled import Compiled, Form
from aocompile.compiled._operations import projected
from aocompile.compiler._race import Race
from aocompile.compiler._ranges import Ranges
from aocompile.compiler._routes import Route
from aocompile.model._contents import Contents
from aocompile.model._encoding import encode, restricted
from aocompile.model._variables import Allowed, nearest
from aocompile.runtime._threads import thread_count
from aocompile.runtime._watch import Watch
from aocompile.trees._candidates import simplified
from aocompile.trees._choosing import stated_tree
from aocompile.trees._fitting import fit
from aocompile.trees._pseudo_tree import PseudoTree

_ADVICE = "Try a higher limit, fixing some variables as given, or another tree. For approximate answers, use estimate."


def check_choice(what: str, choice: object, choices: tuple[str, ...]) -> None:
    if choice not in choices:
        raise InputError(f"there is no {what} {choice!r}; {nearest(choice, choices)}")


def new_race(network: Contents, allowed: Allowed, form: Form, route: str, threads: int | None, watch: Watch) -> Race:
    check_choice("form", form, get_args(Form))
    if route == "tables":
        raise InputError(
            "this needs a diagram, which the tables route does not make. It answers single questions about a model, "
            "with no projection, tree or form named"
        )
    check_choice("route", route, ("auto", *get_args(Route)))
    watch.advice = _ADVICE
    race = Race(form, get_args(Route) if route == "auto" else (route,), thread_count(threads), watch)
    race.ranges = Ranges.of(network, allowed)
    return race


def compile_network(
    network: Contents,
    tree: str | PseudoTree,
    form: Form,
    allowed: Allowed,
    route: str,
    threads: int | None,
    watch: Watch,
    shown: Sequence[int] | None = None,
    client: Any = None,
) -> Compiled:
    return compile_by(new_race(network, allowed, form, route, threads, watch), network, tree, allowed, shown, client)


def compile_by(
    race: Race,
    network: Contents,
    tree: str | PseudoTree,
    allowed: Allowed,
    shown: Sequence[int] | None = None,
    client: Any = None,
) -> Compiled:
    form, watch = race.form, race.watch
    watch.stage = "preparing the network"
    problem, scale = encode(network, literal_weights=False)
    weights = network.literal_weights
    if shown is not None:
        race.form, race.hides = "factored", scale.kind != "factors"
        race.kept = [*shown, *(own.variable for own in weights if scale.kind == "factors")]
    stated = stated_tree(network, problem, allowed, tree, watch)
    tree = stated or tree
    if client is not None:
        from aocompile.compiler._cluster import compile_on

        native, plan = compile_on(client, network, problem, allowed, tree, race)
    elif tree == "auto":
        native, plan = race.on_any_tree(simplified(restricted(problem, allowed), watch))
    else:
        native, plan = race.on_one_tree(*fit(network.variables, problem, allowed, tree, watch))
    width = stated.width if stated else plan.width
    compiled = Compiled(native, network.variables.copy(), plan.parents, width, race.form, scale, weights)
    if shown is not None:
        compiled = projected(compiled, shown, form, watch, after_round=race.after_round)
        compiled.width = width
    return compiled
