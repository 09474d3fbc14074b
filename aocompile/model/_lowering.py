"""Adding terms to a network as its parts: clauses where they serve, since they propagate best, and else formulas."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import Any

from aocompile._errors import InputError
from aocompile.model import _conditions as logic
from aocompile.model._clausal import Clause, Distributor
from aocompile.model._draft import Draft
from aocompile.model._formulas import formula_of
from aocompile.model._matching import is_crowded
from aocompile.model._parts import CostTable, Origin, Table
from aocompile.model._terms import Term, constant, linear, numeric, subtract
from aocompile.model._weights import scaled_costs
from aocompile.runtime._watch import glance, watched

PAIRWISE = 300
"""At most one of this many conditions, or fewer, is a clause for each pair. Of more, it is a sum."""

DIFFERENT_CLAUSES = 20_000_000
_GUARDS = 16  # the most tests that are repeated in front of each part of a conjunction
_EXCLUDED_SUMS = 4  # x + y may avoid this many values and still be written as clauses


def add_constraint(network: Draft, term: Term, origin: Origin) -> None:
    """Require a condition. If that is refused, the network is left as it was."""
    clauses = network.clauses
    stores: list[Any] = [clauses.literals, clauses.origins, network.tables, network.formulas]
    lengths = list(map(len, stores))
    try:
        _Lowering(network, origin).require(logic.condition(term))
    except BaseException:
        for store, length in zip(stores, lengths, strict=True):
            del store[length:]
        raise


def add_objective(network: Draft, term: Term, origin: Origin, *, maximise: bool) -> None:
    """Add a term to the costs, as one part for each of its summands."""
    if network.factors:
        raise InputError("a network has factors or costs, and this one has factors already")
    if network.has_costs and network.maximise != maximise:
        direction = "maximises" if network.maximise else "minimises"
        raise InputError(f"this network {direction} already; to pull the other way, negate the expression")
    tables, formulas = [], []
    summands = zip(term.numbers, term.operands, strict=True) if term.operation == "sum" else [(1, numeric(term))]
    for coefficient, part in summands:
        part = linear([(coefficient, part)])
        if part.operation == "lookup":
            costs, denominator = scaled_costs(part.numbers, "the objective")
            tables.append(CostTable(() if part.is_constant else (part.variable,), costs, origin, denominator))
        elif part.denominator == 1:
            formulas.append(formula_of(part, origin))
        else:
            raise InputError("a term of several variables needs a whole coefficient; scale the objective up")
    network.cost_tables += tables
    network.cost_formulas += formulas
    network.maximise = maximise


class _Lowering:
    def __init__(self, network: Draft, origin: Origin) -> None:
        self._network = network
        self._domains = network.variables.domains
        self._origin = origin
        self._distributor = Distributor(self._domains)

    def require(self, whole: Term) -> None:
        pending, seen = [whole], set()
        while pending:
            term = pending.pop()
            if term in seen:
                continue
            seen.add(term)
            glance()
            term = logic.without_not(term)
            if term.operation == "and":
                pending.extend(reversed(term.operands))
            elif term.operation == "different":
                self._different(term.operands, term.numbers)
            elif term.operation == "table":
                self._table(term)
            elif term.operation == "count":
                self._count(term)
            elif not self._as_clauses(term) and not self._as_differences(term) and not self._as_guarded(term):
                self._formula(term)

    def _formula(self, term: Term) -> None:
        self._network.formulas.append(formula_of(term, self._origin))

    def _add(self, clauses: list[Clause] | None) -> bool:
        for clause in clauses or ():
            self._network.clauses.add(self._domains, clause.items(), self._origin)
        return clauses is not None

    def _as_clauses(self, term: Term) -> bool:
        return self._add(self._distributor.clauses(term))

    def _as_guarded(self, term: Term) -> bool:
        """Split "these tests, or else all of those" into one part for each of those."""
        if term.operation != "or":
            return False
        guards = [operand for operand in term.operands if operand.operation == "lookup"]
        rest = [operand for operand in term.operands if operand.operation != "lookup"]
        if len(rest) != 1 or len(guards) > _GUARDS:
            return False
        body = logic.spelt_out(rest[0]) if rest[0].operation == "different" else logic.without_not(rest[0])
        if body.operation != "and":
            return False
        for part in body.operands:
            if not self._as_clauses(guarded := logic.disjoin([*guards, part])):
                self._formula(guarded)
        return True

    def _count(self, term: Term) -> None:
        tests, (least, most) = term.operands, term.numbers
        if least == len(tests) - 1 and most > 1:
            tests, least, most = tuple(map(logic.negate, tests)), len(tests) - most, 1
        if most == 1 and len(tests) <= PAIRWISE and all(test.operation == "lookup" for test in tests):
            if least:
                self._add(self._distributor.any_of(tests))
            for pair in watched(combinations(map(logic.negate, tests), 2)):
                self._add(self._distributor.any_of(pair))
        elif not self._as_clauses(term):
            self._formula(term)

    def _as_differences(self, term: Term) -> bool:
        """Write x != y + 1, abs(x - y) != 2 and their like as a clause for each pair of values that they exclude."""
        if term.operation != "within":
            return False
        total = term.operands[0]
        if total.operation != "sum" or len(total.operands) != 2 or not all(map(_is_plain, total.operands)):
            return False
        excluded = logic.complement(term.numbers, total.low, total.high)
        if sum(high - low + 1 for low, high in excluded) > _EXCLUDED_SUMS:
            return False
        left, right = total.operands
        for low, high in excluded:
            for value in range(low, high + 1):
                self._different([left, subtract(constant(value), right)], ())
        return True

    def _different(self, terms: Sequence[Term], repeatable: Sequence[Any]) -> None:
        plain: dict[int, Term] = {}
        others = []
        for term in terms:
            if _is_plain(term) and term.variable not in plain:
                plain[term.variable] = term
            else:
                others.append(term)
        if is_crowded(terms, repeatable):
            # Any clause follows from the empty one, and the second keeps the constraint's scope.
            self._add([{}, {variable: frozenset([0]) for variable in plain}])
            return
        logic.check_pairs(comb(len(others), 2) + len(others) * len(plain))
        if sum(len(term.numbers) for term in plain.values()) > DIFFERENT_CLAUSES // 4:
            raise InputError(f"this all-different has more than the limit of {DIFFERENT_CLAUSES // 4:,} values in all")
        holders: dict[Any, dict[int, list[int]]] = {}  # entry -> variable -> the value indices that give it
        for variable, term in plain.items():
            for place, entry in enumerate(term.numbers):
                holders.setdefault(entry, {}).setdefault(variable, []).append(place)
        for entry in repeatable:
            holders.pop(entry, None)
        if sum(comb(len(places), 2) for places in holders.values()) > DIFFERENT_CLAUSES:
            raise InputError(f"this all-different needs more than the limit of {DIFFERENT_CLAUSES:,} clauses")
        for places in holders.values():
            self._at_most_one_of(places)
            if len(holders) <= len(plain) > 2 and not repeatable:  # with no value to spare, each one is taken
                self._network.clauses.add(self._domains, places.items(), self._origin)
        for number, term in enumerate(others):
            for other in (*plain.values(), *others[:number]):
                if not self._as_clauses(unequal := logic.differ(other, term, repeatable)):
                    self._formula(unequal)

    def _at_most_one_of(self, places: dict[int, list[int]]) -> None:
        """At most one variable takes one of the value indices beside it."""
        clauses = self._network.clauses
        if all(len(indices) == 1 for indices in places.values()):
            choices = [(variable, indices[0]) for variable, indices in places.items()]
            clauses.add_at_most_one(self._domains, choices, self._origin)
            return
        avoiding = [(v, set(range(len(self._domains[v]))).difference(indices)) for v, indices in places.items()]
        for pair in combinations(avoiding, 2):
            clauses.add(self._domains, pair, self._origin)

    def _table(self, term: Term) -> None:
        digits = [(digit.numbers[1], len(digit.numbers)) for digit in term.operands]
        size = digits[0][0] * digits[0][1]
        allowed = 2 * len(term.numbers) <= size
        rows = term.numbers if allowed else sorted(set(range(size)).difference(term.numbers))
        cells = array("i", [row // stride % base for row in rows for stride, base in digits])
        scope = tuple(digit.variable for digit in term.operands)
        self._network.tables.append(Table(scope, cells, allowed, self._origin))


def _is_plain(term: Term) -> bool:
    return term.operation == "lookup" and term.total and not term.is_constant
