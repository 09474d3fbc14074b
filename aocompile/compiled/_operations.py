"""Conjunction, union, difference, entailment and projection. The core does them in one way; this sets it up."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import starmap
from operator import mul
from typing import Any

from aocompile._errors import InputError
from aocompile.compiled._compiled import Compiled, Form, Restrictions
from aocompile.compiled._frames import HIDDEN, Frame, Operand, frame_of_projection, frames_of_product, placed
from aocompile.compiled._labels import literal_weights_in, merged_variables, value_places
from aocompile.compiled._scales import conversion, scale_of_product, scale_of_sums, scale_of_union
from aocompile.compiled._weighing import PerValue, weights_by_variable
from aocompile.core import _native
from aocompile.model._parts import LiteralWeights
from aocompile.model._scale import Scale
from aocompile.model._variables import Variables
from aocompile.runtime._scheduler import Attempt, Scheduler, doubling
from aocompile.runtime._watch import Watch

_AND, _OR, _WITHOUT = range(3)  # the core's connectives
_STAGES = "conjoining", "uniting", "subtracting"
_REORDERING = "Two trees that disagree can cost much; compile both sides on one tree, or compile them as one network."


def conditioned(compiled: Compiled, given: Restrictions, watch: Watch) -> Compiled:
    watch.stage = "conditioning"
    task = compiled.circuit.condition(compiled.native, given, compiled.scale.tolerance, watch.memory)
    return compiled.derived(watch.run(task))


def _with_weights(compiled: Compiled, weights: tuple[LiteralWeights, ...]) -> Compiled:
    scale = compiled.scale.shifted(-compiled.native.offset)
    return Compiled(
        compiled.native, compiled.variables, compiled.parents, compiled.width, compiled.form, scale, weights
    )


def softened(compiled: Compiled, weights: PerValue | None) -> Compiled:
    """A diagram without costs, with its literal weights and with ``weights`` multiplied into its nodes."""
    listed = {} if weights is None else weights_by_variable(compiled.variables, weights)
    extra = tuple(LiteralWeights(variable, tuple(map(Fraction, own))) for variable, own in listed.items())
    return _with_weights(compiled.weighted, extra).weighted if extra else compiled.weighted


def _unbounded(compiled: Compiled, watch: Watch) -> Compiled:
    """The same solutions, in a diagram whose bound on the total cost can be ignored."""
    nothing = compiled.without_bound([])
    return conditioned(compiled, nothing, watch) if nothing else compiled


def _combine(
    operands: list[Operand],
    variables: Variables,
    frames: Iterator[Frame],
    form: Form,
    scale: Scale,
    watch: Watch,
    connective: int = _AND,
    offsets: Sequence[int] = (0, 0),
    after_round: Callable[[int], object] = lambda steps: None,
) -> Compiled:
    """Each round lets one more frame enter, with twice the steps for all, so the winner is the same on every run."""
    stated = [
        (own.circuit, places, *conversion(own.scale, scale), value_places(own.variables, variables), offset)
        for (own, places), offset in zip(operands, offsets, strict=False)
    ]
    settings = form == "factored", scale.tolerance, scale.unit if scale.kind == "factors" else 0, watch.memory
    steps = 4_000_000 + 100 * sum(own.native.links for own, _ in operands)
    sizes = variables.sizes()
    rivals = (
        Attempt(partial(_native.combine, stated, connective, sizes, own.order, own.parents, *settings))
        for own in frames
    )

    def turns() -> Iterator[int]:
        for turn in doubling(steps):
            yield turn
            after_round(turn)

    with Scheduler(watch) as scheduler:
        winner = scheduler.take_turns([], turns(), newcomers=rivals)
        assert winner is not None
        native = winner.result
    return Compiled(native, variables, native.parents, None, form, scale)


def _joined(
    left: Compiled,
    right: Compiled,
    form: Form,
    scale: Scale,
    watch: Watch,
    connective: int = _AND,
    offsets: Sequence[int] = (0, 0),
) -> Compiled:
    variables, places = merged_variables(left.variables, right.variables)
    operands: list[Operand] = [(left, range(len(left.variables))), (right, places)]
    watch.stage, watch.advice = _STAGES[connective], _REORDERING
    frames = frames_of_product(operands, len(variables), watch)
    return _combine(operands, variables, frames, form, scale, watch, connective, offsets)


def conjoined(left: Compiled, right: Compiled, watch: Watch) -> Compiled:
    if left.scale.kind == right.scale.kind == "costs":
        left, right = _unbounded(left, watch), _unbounded(right, watch)
    scale = scale_of_product(left, right)
    both = _joined(left, right, left.form, scale, watch)
    weights = literal_weights_in(both.variables, left)
    for place, own in literal_weights_in(both.variables, right).items():
        weights[place] = tuple(map(mul, own, weights[place])) if place in weights else own
    return _with_weights(both, tuple(starmap(LiteralWeights, weights.items())))


def united(left: Compiled, right: Compiled, watch: Watch) -> Compiled:
    left, right = _unbounded(left, watch), _unbounded(right, watch)
    scale, offsets = scale_of_union(left, right)
    variables = merged_variables(left.variables, right.variables)[0]
    if (weights := literal_weights_in(variables, left)) != literal_weights_in(variables, right):
        raise InputError("the two sides have different literal weights, and a union can hold only one set of them")
    either = _joined(left, right, left.form, scale, watch, _OR, offsets)
    return _with_weights(either, tuple(starmap(LiteralWeights, weights.items())))


def subtracted(left: Compiled, right: Compiled, watch: Watch) -> Compiled:
    rest = _joined(left, _unbounded(right, watch), left.form, left.scale, watch, _WITHOUT)
    return _with_weights(rest, tuple(starmap(LiteralWeights, literal_weights_in(rest.variables, left).items())))


def overlap(left: Compiled, right: Compiled, watch: Watch) -> Compiled:
    """The solutions of both, without weights or costs."""
    return _joined(_unbounded(left, watch), _unbounded(right, watch), "factored", Scale(), watch)


def widened(compiled: Compiled, variables: Variables, watch: Watch) -> Compiled:
    """The same solutions over more variables, which are free, and more values, which are impossible. Costs go."""
    places = list(map(variables.index, compiled.variables.names))
    parents = placed(compiled.parents, places, len(variables))
    frame = Frame(_native.depth_first_order(parents), parents)
    return _combine([(_unbounded(compiled, watch), places)], variables, iter([frame]), "factored", Scale(), watch)


def inclusions(left: Compiled, right: Compiled, watch: Watch) -> tuple[bool, bool]:
    """Whether each solution of the left is one of the right, and the converse. A variable that one lacks is free."""
    both = overlap(left, right, watch)
    shared, sizes = both.counter.count([]), list(zip(both.variables.names, both.variables.sizes(), strict=True))

    def is_included(own: Compiled) -> bool:
        free = math.prod(size for name, size in sizes if name not in own.variables)
        return own.counter.count(own.without_bound([])) * free == shared

    return is_included(left), is_included(right)


def shown_of(variables: Variables, names: Any) -> tuple[int, ...]:
    if names is None:
        raise InputError("give the names of the variables to keep, not None")
    return variables.scope(names)


def projected(
    compiled: Compiled,
    shown: Sequence[int],
    form: Form,
    watch: Watch,
    *,
    counting: bool = False,
    after_round: Callable[[int], object] = lambda steps: None,
) -> Compiled:
    """With ``counting``, a diagram without weights gets the number of its extensions as each solution's weight."""
    variables, frame, places = frame_of_projection(compiled, shown)
    weights = [own._replace(variable=places[own.variable]) for own in compiled.literal_weights]
    if compiled.scale.kind == "factors":  # hidden literal weights are ignored only where nothing is summed
        hidden = tuple(own for own in compiled.literal_weights if places[own.variable] == HIDDEN)
        compiled = _with_weights(compiled, hidden).weighted if hidden else compiled
    scale = compiled.scale
    if counting or scale.kind == "factors":
        sizes = zip(compiled.variables.sizes(), places, strict=True)
        scale = scale_of_sums(compiled, [size for size, place in sizes if place == HIDDEN])
    watch.stage, watch.advice = "projecting", "Try a higher limit, fewer variables, or a tree that has them on top."
    result = _combine([(compiled, places)], variables, iter([frame]), form, scale, watch, after_round=after_round)
    return _with_weights(result, tuple(own for own in weights if own.variable != HIDDEN))


def summed(
    compiled: Compiled, shown: Sequence[int], given: Restrictions, weights: PerValue | None, watch: Watch
) -> Compiled:
    """The total weight, or else the number, of the solutions that extend each assignment of ``shown``."""
    if compiled.scale.kind == "costs":
        raise InputError("this diagram has costs, which give no probabilities; use project(names).best()")
    weighted = conditioned(compiled.weighted, given, watch) if given else compiled.weighted
    return projected(softened(weighted, weights), shown, "factored", watch, counting=True)
