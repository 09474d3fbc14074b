"""Handing a network to the native core."""

from __future__ import annotations

import math
from array import array
from fractions import Fraction
from typing import get_args

from aocompile._errors import InputError
from aocompile.core import _native
from aocompile.model._contents import Contents
from aocompile.model._parts import FORBIDDEN, CostTable, Factor, Formula, LiteralFactor, Operation
from aocompile.model._scale import Scale, unit_for_logs
from aocompile.model._variables import Allowed
from aocompile.model._weights import warn_if_coarse
from aocompile.runtime._watch import watched

_OPERATIONS = {operation: code for code, operation in enumerate(get_args(Operation))}


def encode(
    network: Contents, *, literal_weights: bool = True, only_zeros: bool = False
) -> tuple[_native.Problem, Scale]:
    """``only_zeros`` keeps of the factors only what they forbid. Literal weights may be left to the diagram."""
    problem = _native.Problem(network.variables.sizes())
    problem.add_clauses(network.clauses.literals)
    for table in watched(network.tables, 16):
        problem.add_table(table.scope, table.rows, table.allowed)
    for formula in watched(network.formulas, 16):
        _add_formula(problem, formula, 0)
    scale = Scale()
    if literal_weights:
        network.refuse_negative()
    factors = [factor for factor in network.factors if literal_weights or not isinstance(factor, LiteralFactor)]
    if only_zeros and factors:
        for factor in factors:
            problem.add_factor(factor.scope, factor.logs, 0, 0)
    elif factors:
        scale = _add_factors(problem, factors)
    elif network.has_costs:
        scale = _add_costs(problem, network)
    problem.tolerance = scale.tolerance
    return problem, scale


def restricted(problem: _native.Problem, allowed: Allowed) -> _native.Problem:
    if not allowed:
        return problem
    problem = problem.copy()
    for variable, values in sorted(allowed.items()):
        problem.restrict(variable, values)
    return problem


def _add_formula(problem: _native.Problem, formula: Formula, multiplier: int) -> None:
    steps = [(_OPERATIONS[operation], operands, numbers) for operation, operands, numbers in formula.steps]
    problem.add_formula(formula.scope, steps, multiplier)


def _add_factors(problem: _native.Problem, factors: list[Factor]) -> Scale:
    ranges = [_native.log_range(factor.logs) for factor in factors]
    unit = unit_for_logs(sum(high - low for low, high in ranges))
    for factor, (_, high) in watched(zip(factors, ranges, strict=True), 16):
        problem.add_factor(factor.scope, factor.logs, high, unit)
    return Scale("factors", unit, Fraction(math.fsum(high for _, high in ranges)))


def _cost_range(table: CostTable) -> tuple[int, int]:
    listed = table.costs if table.rows is None else table.costs + array("q", [table.default])
    return _native.cost_range(listed)


def _magnitude(formula: Formula) -> int:
    """No value of the formula lies further from 0."""
    sizes: list[int] = []
    for operation, operands, numbers in formula.steps:
        below = [sizes[operand] for operand in operands]
        match operation:
            case "constant" | "lookup":
                size = max(map(abs, numbers[operation == "lookup" :]))
            case "sum":
                size = sum(abs(coefficient) * own for coefficient, own in zip(numbers, below, strict=True))
            case "within":
                size = 1
            case "mul":
                size = math.prod(below)
            case "pow":
                size = max(below[0], 1) ** min(below[1], 60)
            case _:
                size = max(below)
        sizes.append(min(size, 2**60))
    return sizes[-1]


def _add_costs(problem: _native.Problem, network: Contents) -> Scale:
    tables, sign = network.cost_tables, -1 if network.maximise else 1
    ranges = [_cost_range(table) for table in watched(tables)]
    spread = sum((high - low) / table.denominator for table, (low, high) in zip(tables, ranges, strict=True))
    spread += 2 * sum(map(_magnitude, network.cost_formulas))
    denominators = {table.denominator for table in tables}
    unit = math.lcm(*denominators)
    if unit > 1 and unit * max(spread, 1) > 2**62:  # floats with all their digits: keep as many as fit
        unit = 10 ** max(0, math.floor(math.log10(2**62 / max(spread, 1))))
        warn_if_coarse(unit, spread or 1, "the costs are")
    bases: dict[int, int] = {}
    ratios = {own: Fraction(sign * unit, own).as_integer_ratio() for own in denominators}
    for table, (low, high) in watched(zip(tables, ranges, strict=True), 16):
        best, (times, over) = high if network.maximise else low, ratios[table.denominator]
        rows, default = (None, FORBIDDEN) if table.rows is None else (table.rows.tobytes(), table.default)
        if over >= 2**63:
            raise InputError(f"{table.origin}: its costs are too fine for the range of the other costs")
        problem.add_costs(table.scope, table.costs, rows, default, best, times, over)
        bases[table.denominator] = bases.get(table.denominator, 0) + best
    for formula in network.cost_formulas:
        _add_formula(problem, formula, sign * unit)
    base = sum((Fraction(total, denominator) for denominator, total in bases.items()), Fraction(0))
    scale = Scale("costs", unit, base, network.maximise, network.bound)
    if not network.cost_formulas and not scale.within_bound(0):
        problem.add_clauses(array("i", [0]))
    return scale
