"""Core, dead and false-optional features, redundant constraints and atomic sets."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from aocompile._errors import InputError, NoSolutionError
from aocompile.compiled._compiled import Compiled
from aocompile.compiler._compile import compile_network
from aocompile.core import _native
from aocompile.formats._reading import contents_in
from aocompile.formats.text._source import Path
from aocompile.model._constraints import constraints_of
from aocompile.model._contents import Contents
from aocompile.model._network import Network
from aocompile.model._parts import Origin
from aocompile.model._variables import BOOLEAN, Allowed, Given
from aocompile.runtime._watch import Progress, Watch, glance, limited, watched


@dataclass(frozen=True, repr=False)
class Analysis:
    """What ``analyse`` finds. Features go by name, and a constraint by its name or its line in the file.

    ``explanations`` is None unless it was asked for. It maps "dead", "false_optional" and "redundant" to a
    dictionary, which gives each anomaly some constraints that cause it, and of which none can be dropped.
    """

    core: list[str]
    dead: list[str]
    false_optional: list[str]
    redundant: list[str | int]
    atomic_sets: list[tuple[str, ...]]
    explanations: dict[str, dict[str | int, list[str | int]]] | None = None

    @property
    def has_anomalies(self) -> bool:
        """Whether a feature is dead or false-optional, or a constraint is redundant."""
        return bool(self.dead or self.false_optional or self.redundant)

    def __repr__(self) -> str:
        return (
            f"<Analysis: {len(self.core):,} core, {len(self.dead):,} dead, {len(self.false_optional):,} false-optional,"
            f" {len(self.redundant):,} redundant, {len(self.atomic_sets):,} atomic"
            f" set{'s' * (len(self.atomic_sets) != 1)}>"
        )


def analyse(
    network: Network | Path,
    given: Given | None = None,
    *,
    explain: bool = False,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Analysis:
    """The core, dead and false-optional features, the redundant constraints and the atomic sets of a model.

    Without a feature tree, the features are the Boolean variables. Only solutions that agree with ``given`` count.
    If there is none, it raises ``NoSolutionError``.

    >>> import aocompile as ao
    >>> net = ao.Network()
    >>> roof, rack = net.boolean("roof"), net.boolean("rack")
    >>> net.require(rack.implies(roof), name="mount")
    >>> net.require(~roof, name="cabriolet")
    >>> analyse(net, explain=True).explanations["dead"]
    {'roof': ['cabriolet'], 'rack': ['mount', 'cabriolet']}
    """
    with limited(time_limit, memory_limit, progress) as watch:
        contents = contents_in(network)
        allowed = contents.variables.allowed(given)
        compiled = compile_network(contents, "auto", "factored", allowed, "auto", threads, watch)
        return analysis_of(contents, allowed, compiled, explain, watch)


class _Feature(NamedTuple):
    """The indices of the values with which it is selected and is not, and how many solutions select it."""

    variable: int
    on: list[int]
    off: list[int]
    solutions: int


def analysis_of(network: Contents, allowed: Allowed, compiled: Compiled, explain: bool, watch: Watch) -> Analysis:
    """``compiled`` is the network's diagram on all its variables, with what is allowed built in."""
    from aocompile.analysis._implications import Implications

    if network.bound is not None:
        raise InputError("analyse does not support a bound on the total cost; ask for the options instead")
    solution = _native.Enumerator(compiled.circuit, []).next()
    if solution is None:
        agreeing = " that agrees with what is given" if allowed else ""
        raise NoSolutionError(f"the model has no solution{agreeing}; explain names the constraints that conflict")
    watch.stage = "analysing the features"
    features, total = _features_of(network, compiled), compiled.counter.count([])
    dead = [name for name, own in features.items() if not own.solutions]
    # A feature implies its parent, so the parent implies the feature exactly if as many solutions select each.
    parents = {
        name: features[own.group.parent]
        for name, own in (network.features or {}).items()
        if own.group is not None
        and own.group.least < len(own.group.members)  # or its group makes it mandatory
        and 0 < features[name].solutions == features[own.group.parent].solutions
    }
    atomic_sets = _atomic_sets(features, compiled, total)
    watch.stage = "analysing the constraints"
    implications = Implications(network, allowed, solution, watch)
    redundant = [origin for origin in _constraints(network) if implications.is_redundant(origin)]

    def why_dead(feature: _Feature) -> list[Origin]:
        return implications.why_one_of([(feature.variable, feature.off)])

    def why_forced(feature: _Feature, parent: _Feature) -> list[Origin]:
        return implications.why_one_of([(feature.variable, feature.on), (parent.variable, parent.off)])

    explanations: dict[str, dict[Any, list[Origin]]] | None = None
    if explain:
        explanations = {
            "dead": {name: why_dead(features[name]) for name in dead},
            "false_optional": {name: why_forced(features[name], parent) for name, parent in parents.items()},
            "redundant": {origin: implications.why_redundant(origin) for origin in redundant},
        }
    core = [name for name, own in features.items() if own.solutions == total]
    return Analysis(core, dead, list(parents), redundant, atomic_sets, explanations)


def _features_of(network: Contents, compiled: Compiled) -> dict[str, _Feature]:
    """An integer feature is selected unless its value is None."""
    variables, counts, features = network.variables, compiled.counter.count_choices([]), {}
    for variable, (name, domain) in watched(enumerate(zip(variables.names, variables.domains, strict=True))):
        if name in network.features if network.features else domain is BOOLEAN:
            off = [0] if domain is BOOLEAN or domain[0] is None else []
            on, first = list(range(len(off), len(domain))), compiled.first_choice[variable]
            features[name] = _Feature(variable, on, off, sum(counts[first + value] for value in on))
    return features


def _constraints(network: Contents) -> list[Origin]:
    """Those that may be called redundant, which the tree of a feature model never is.

    Nor is a rule that names an integer feature. The reader may have taken the feature's range from it, and the rule
    would then seem to say nothing. An imported file names its features without their prefix.
    """
    if not network.features:
        return list(constraints_of(network))
    domains = zip(network.features, network.variables.domains, strict=False)
    integers = "|".join(re.escape(name.rpartition(".")[2]) for name, domain in domains if domain is not BOOLEAN)
    mention = re.compile(rf"(?<!\w)(?:{integers})(?!\w)")
    rules = [own for own in network.features.rules if not (integers and mention.search(network.texts[own]))]
    in_file = set(network.features.rules)
    return [*dict.fromkeys(rules), *(own for own in network.texts if own not in in_file)]


def _atomic_sets(features: dict[str, _Feature], compiled: Compiled, total: int) -> list[tuple[str, ...]]:
    """Of two features that equally many solutions select, each implies the other or neither does."""
    first = compiled.first_choice

    def split(names: list[str]) -> Iterator[list[str]]:
        while len(names) > 1:
            glance()
            leader = features[names[0]]
            possible = compiled.circuit.possible([(leader.variable, leader.on)])
            yield [name for name in names if not possible[first[features[name].variable]]]
            names = [name for name in names if possible[first[features[name].variable]]]

    by_count: dict[int, list[str]] = {}
    for name, own in features.items():
        by_count.setdefault(own.solutions, []).append(name)
    found = [own for count, names in by_count.items() for own in (split(names) if 0 < count < total else [names])]
    return sorted((tuple(own) for own in found if len(own) > 1), key=lambda own: features[own[0]].variable)
