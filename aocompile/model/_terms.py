"""Terms: expressions over variable indices, simplified as they are built. This half is the arithmetic.

Whatever depends on one variable is folded into a lookup, and sums are kept flat. Each term knows bounds on its
value, which is how overflow is ruled out before an engine sees it.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any, cast

from aocompile._errors import InputError
from aocompile.model._evaluation import _BINARY
from aocompile.model._parts import Step
from aocompile.model._variables import Value
from aocompile.model._weights import exact_cost

Exact = int | Fraction
NO_VARIABLE = -1
_WIDEST_BITS = 256  # a lookup may pass the engine's range on its way to a comparison, but must not grow for ever


class Term:
    """An operation on earlier terms, or a lookup, whose ``numbers`` has an entry for each value of ``variable``.

    An entry is an exact number, None where it is undefined, or text for a value that is no number. A constant is
    a lookup with one entry and no variable. Terms compare by identity, so that shared ones are handled once.
    """

    __slots__ = (
        "denominator", "high", "is_test", "low", "made", "negation", "numbers", "operands", "operation", "step",
        "symbolic", "tests", "total", "variable",
    )  # fmt: skip

    def __init__(
        self, operation: str, operands: Sequence[Term], numbers: Sequence[Any], low: Any = 0, high: Any = 1
    ) -> None:
        if low < -(1 << _WIDEST_BITS) or high > 1 << _WIDEST_BITS:
            raise too_large()
        self.operation = operation
        self.operands = tuple(operands)
        self.numbers = tuple(numbers)
        self.low = low
        self.high = high
        self.variable = NO_VARIABLE
        self.total = True  # defined under every assignment
        self.denominator = 1  # times this, the value is always whole
        self.symbolic = False
        self.is_test = False  # a lookup whose entries are 0 and 1, and nothing else
        self.negation: Term | None = None
        # Many constraints test the same variable for the same value, so a lookup keeps what was made of it.
        self.made: dict[Any, Term] | None = None  # its test for each value, and its opposite
        self.tests: list[tuple[Any, Term]] | None = None  # all those tests, each with its value
        self.step: Step | None = None

    @property
    def is_constant(self) -> bool:
        return self.operation == "lookup" and self.variable == NO_VARIABLE

    @property
    def magnitude(self) -> Any:
        return max(-self.low, self.high)


def too_large() -> InputError:
    return InputError("a value could pass the limit of 2**60; use smaller numbers, or fewer decimals")


def entry_of(value: Any) -> Exact | str:
    """A user's value as the entry of a lookup. A float is the decimal that it prints as."""
    if isinstance(value, int):
        return int(value)
    if value is None or isinstance(value, str):
        return repr(value)
    try:
        number = exact_cost(value, "")
    except InputError:
        number = None
    if number is None:
        raise InputError(f"{value!r} is not a finite number of a usable size")
    return number


def lookup(variable: int, entries: Iterable[Any]) -> Term:
    entries = tuple(entries)
    distinct = set(entries)
    if len(distinct) == 1:
        variable, entries = NO_VARIABLE, entries[:1]
    kinds, denominator = set(map(type, entries)), 1
    numbers = distinct if kinds == {int} else [entry for entry in distinct if isinstance(entry, int | Fraction)]
    if Fraction in kinds:
        entries = tuple(int(e) if type(e) is Fraction and e.denominator == 1 else e for e in entries)
        denominator = lcm(*(number.denominator for number in numbers))
        if denominator.bit_length() > _WIDEST_BITS:
            raise too_large()
    low, high = (min(numbers), max(numbers)) if numbers else (0, 0)
    term = Term("lookup", (), entries, *((int(low), int(high)) if denominator == 1 else (low, high)))
    term.variable, term.denominator = variable, denominator
    term.total, term.symbolic = None not in distinct, str in kinds
    term.is_test = len(distinct) == 2 and 0 in distinct and 1 in distinct
    return term


def constant(value: Any) -> Term:
    return lookup(NO_VARIABLE, [entry_of(value)])


def variable_term(variable: int, domain: Sequence[Value]) -> Term:
    if len(domain) > 1 and set(map(type, domain)) == {int}:
        numbers = cast(Sequence[int], domain)
        return _whole_lookup(variable, numbers, min(numbers), max(numbers))
    return lookup(variable, map(entry_of, domain))


def numeric(term: Term) -> Term:
    if term.symbolic:
        label = next(entry for entry in term.numbers if isinstance(entry, str))
        raise InputError(f"the value {label} is not a number or a condition; it can only be tested for equality")
    return term


def _whole(term: Term) -> Term:
    if numeric(term).denominator != 1:
        raise InputError("this needs whole numbers; fractions may only be added, scaled and compared")
    return term


def folded(function: Callable[..., Any], terms: Sequence[Term]) -> Term | None:
    """The lookup of ``function`` of the terms' entries, if they are lookups of one variable between them."""
    variable, size = NO_VARIABLE, 1
    for term in terms:
        if term.operation != "lookup" or (variable != NO_VARIABLE and term.variable not in (variable, NO_VARIABLE)):
            return None
        if term.variable != NO_VARIABLE:
            variable, size = term.variable, len(term.numbers)
    return lookup(variable, map(function, *(t.numbers if t.variable == variable else t.numbers * size for t in terms)))


def _strict(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *entries: None if None in entries else function(*entries)


def linear(weighted: Iterable[tuple[Exact, Term]]) -> Term:
    """The sum of coefficients times terms. Its operands are one lookup a variable, unscaled, and then the rest."""
    by_variable: dict[int, list[tuple[Exact, Term]]] = {}
    others: dict[Term, Exact] = {}
    for weight, term in weighted:
        parts = zip(term.numbers, term.operands, strict=True) if term.operation == "sum" else [(1, numeric(term))]
        for coefficient, part in parts:
            if part.operation == "lookup":
                by_variable.setdefault(part.variable, []).append((weight * coefficient, part))
            else:
                others[part] = others.get(part, 0) + weight * coefficient
    offsets = by_variable.pop(NO_VARIABLE, [])
    merged = list(map(_add_lookups, by_variable.values()))
    offsets += [(1, term) for term in merged if term.is_constant]
    lookups = [term for term in merged if not term.is_constant]
    if offsets:
        lookups[:1] = [_add_lookups([(1, _add_lookups(offsets)), *((1, term) for term in lookups[:1])])]
    kept = {term: 1 for term in lookups if term.numbers != (0,)} | {t: c for t, c in others.items() if c or not t.total}
    if not kept:
        return constant(0)
    return next(iter(kept)) if list(kept.values()) == [1] else _sum(kept)


def _add_lookups(weighted: list[tuple[Exact, Term]]) -> Term:
    weights, terms = zip(*weighted, strict=True)
    if weights == (1,):
        return weighted[0][1]
    varying = [(weight, term) for weight, term in weighted if not term.is_constant]
    is_whole = all(type(w) is int and t.total and t.denominator == 1 and not t.symbolic for w, t in weighted)
    if is_whole and len(varying) == 1 and varying[0][0]:
        return _stretched(*varying[0], sum(weight * term.low for weight, term in weighted if term.is_constant))
    total = folded(_strict(lambda *entries: sum(map(operator.mul, weights, entries))), terms)
    assert total is not None
    return total


def _stretched(scale: Any, term: Term, offset: int) -> Term:
    """``scale * term + offset`` for whole numbers. It needs no second look at the entries, which may be very many."""
    ends = sorted((scale * term.low + offset, scale * term.high + offset))
    return _whole_lookup(term.variable, [scale * entry + offset for entry in term.numbers], *ends)


def _whole_lookup(variable: int, entries: Sequence[Any], low: int, high: int) -> Term:
    """The entries are whole numbers, not all equal. ``low`` is the least of them, and ``high`` the greatest."""
    term = Term("lookup", (), entries, low, high)
    term.variable, term.is_test = variable, (low, high) == (0, 1)
    return term


def _sum(coefficients: dict[Term, Any]) -> Term:
    low = sum(c * (term.low if c > 0 else term.high) for term, c in coefficients.items())
    high = sum(c * (term.high if c > 0 else term.low) for term, c in coefficients.items())
    denominator = lcm(*{c.denominator * term.denominator for term, c in coefficients.items()})
    if denominator.bit_length() > _WIDEST_BITS:
        raise too_large()
    numbers = list(coefficients.values())
    if denominator == 1:
        numbers, low, high = list(map(int, numbers)), int(low), int(high)
    result = Term("sum", list(coefficients), numbers, low, high)
    result.total, result.denominator = all(term.total for term in coefficients), denominator
    return result


def add(terms: Iterable[Term]) -> Term:
    return linear((1, term) for term in terms)


def subtract(left: Term, right: Term) -> Term:
    return linear([(1, left), (-1, right)])


def opposite(term: Term) -> Term:
    term.made = term.made or {}
    if operator.neg not in term.made:
        term.made[operator.neg] = linear([(-1, term)])
    return term.made[operator.neg]


def _node(operation: str, operands: Sequence[Term], low: int, high: int, *, total: bool = True) -> Term:
    term = Term(operation, list(map(_whole, operands)), (), low, high)
    term.total = total and all(operand.total for operand in operands)
    return term


def multiply(left: Term, right: Term) -> Term:
    for factor, other in ((numeric(left), numeric(right)), (right, left)):
        if factor.is_constant and factor.total:
            return linear([(factor.numbers[0], other)])
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    return folded(_strict(operator.mul), (left, right)) or _node("mul", (left, right), min(corners), max(corners))


def divide(operation: str, left: Term, right: Term) -> Term:
    """A quotient or a remainder: floordiv, mod, truncdiv or truncmod."""
    if result := folded(_strict(_BINARY[operation]), (_whole(left), _whole(right))):
        return result
    if operation == "mod":
        low, high = min(0, right.low + 1), max(0, right.high - 1)
    elif operation == "truncmod":
        largest = max(0, right.magnitude - 1)
        low, high = -largest if left.low < 0 else 0, largest if left.high > 0 else 0
    elif left.low >= 0 and right.low >= 0:
        low, high = 0, left.high // max(1, right.low)
    else:
        low, high = -left.magnitude, left.magnitude
    has_zero = 0 in right.numbers if right.operation == "lookup" else right.low <= 0 <= right.high
    return _node(operation, (left, right), low, high, total=not has_zero)


def power(base: Term, exponent: Term) -> Term:
    if (_whole(base).magnitude.bit_length() - 1) * max(0, _whole(exponent).high) > _WIDEST_BITS:
        raise too_large()
    high = max(1, base.magnitude) ** max(0, exponent.high)
    return folded(_strict(_BINARY["pow"]), (base, exponent)) or _node(
        "pow", (base, exponent), 0 if base.low >= 0 else -high, high, total=exponent.low >= 0
    )


def absolute(term: Term) -> Term:
    if numeric(term).low >= 0:
        return term
    return folded(_strict(abs), [term]) or _node("abs", [term], max(0, -term.high), term.magnitude)


def extreme(operation: str, terms: Sequence[Term]) -> Term:
    """The "min" or the "max" of the terms."""
    if not terms:
        raise InputError("a minimum or a maximum needs at least one term")
    choose = min if operation == "min" else max
    terms = list(dict.fromkeys(map(numeric, terms)))
    if len(terms) == 1:
        return terms[0]
    return folded(_strict(choose), terms) or _node(
        operation, terms, choose(term.low for term in terms), choose(term.high for term in terms)
    )


def when(test: Term, term: Term) -> Term:
    """``term`` where the condition ``test`` holds, and 0 elsewhere, even if ``term`` is undefined there."""
    if numeric(term).is_constant and term.total:
        return multiply(term, test)
    if test.is_constant:
        return term if test.low else test
    return folded(lambda holds, entry: entry if holds else 0, (test, term)) or _node(
        "when", (test, term), min(0, term.low), max(0, term.high)
    )
