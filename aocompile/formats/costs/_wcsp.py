"""toulbar2's .wcsp format, for cost functions given as tables and for cliques."""

from __future__ import annotations

from array import array
from fractions import Fraction
from itertools import chain, combinations, product

from aocompile._errors import InputError
from aocompile.core import _native
from aocompile.formats.text._cursors import Words, quoted
from aocompile.formats.text._source import Source
from aocompile.model import _limits
from aocompile.model._declaring import numbered_network
from aocompile.model._draft import Draft
from aocompile.model._parts import FORBIDDEN, CostTable
from aocompile.runtime._watch import watched


def read_wcsp(source: Source) -> Draft:
    return _read_plain(source) or _read_any(source)


def _read_plain(source: Source) -> Draft | None:
    """None if the file has a fault, a rare spelling, a shared table or a keyword."""
    if (scan := _native.scan_wcsp(source.text)) is None:
        return None
    bound, sizes, tables = scan
    try:
        network = numbered_network(sizes)
    except InputError:
        return None
    network.bound = Fraction(bound)
    tables.reverse()  # popping frees the bytes as they are copied
    for number in watched(range(len(tables))):
        scope, costs, rows, default = tables.pop()
        network.cost_tables.append(_listed(scope, array("q", costs), array("i", rows), default, f"function {number}"))
    return network


def _listed(scope: tuple[int, ...], costs: array[int], rows: array[int], default: int, owner: str) -> CostTable:
    if scope:
        return CostTable(scope, costs, owner, 1, rows, default)
    return CostTable((), costs[-1:] or array("q", [default]), owner)


def _read_any(source: Source) -> Draft:
    with Words(source) as words:
        words.take(1, "the header")
        variables = words.count("the number of variables")
        words.integer("the largest domain size")
        functions, bound = words.count("the number of functions"), words.count("the bound")
        sizes = list(map(abs, words.integers(variables, "the domain sizes")))  # a negative size marks an interval
        network = numbered_network(sizes)
        network.bound = Fraction(bound)
        reader = _FunctionReader(words, sizes, bound)
        network.cost_tables = [table for number in range(functions) for table in reader.function(f"function {number}")]
        words.finish("the last function")
    return network


class _FunctionReader:
    def __init__(self, words: Words, sizes: list[int], bound: int) -> None:
        self._words, self._sizes, self._bound = words, sizes, bound
        self._shared: list[CostTable] = []
        self._conflicts: set[tuple[tuple[int, tuple[int, ...]], ...]] = set()
        self._unwritten_entries = 0

    def function(self, owner: str) -> list[CostTable]:
        words = self._words
        arity = words.integer(f"the arity of {owner}")
        scope = words.scope(abs(arity), len(self._sizes), owner)
        default = words.integer(f"the default cost of {owner}")
        if default == -1:
            if (keyword := words.take(1, owner)[0]) == "clique" and arity >= 0:
                return self._clique(scope, owner)
            supported = "only tables and cliques are supported"
            raise InputError(f"{owner} is the keyword function {quoted(keyword)}, and {supported}")
        default = self._costs([default], owner)[0]
        count = words.integer(f"the number of tuples of {owner}")
        table = self._reuse(-count, scope, default, owner) if count < 0 else self._table(count, scope, default, owner)
        if arity < 0:
            self._shared.append(table)
        return [table]

    def _clique(self, scope: tuple[int, ...], owner: str) -> list[CostTable]:
        """At most one of the variables has one of its listed values. That is a table for each pair of them."""
        words, chosen = self._words, []
        if (most := words.integer(f"the limit of {owner}")) != 1:
            raise InputError(f"{owner}: a clique allows 1 of its values, not {most}")
        for variable in scope:
            values = words.integers(words.count(f"the number of values in {owner}"), f"the values of {owner}")
            self._check_values(values, variable, owner, 1)
            chosen.append((variable, tuple(values)))
        total = sum(len(values) for _, values in chosen)
        self._count_unwritten((total**2 - sum(len(values) ** 2 for _, values in chosen)) // 2)
        tables = []
        for pair in watched(combinations(sorted(own for own in chosen if own[1]), 2)):
            if pair not in self._conflicts:
                self._conflicts.add(pair)
                (one, firsts), (other, seconds) = pair
                rows = array("i", chain.from_iterable(product(firsts, seconds)))
                tables.append(CostTable((one, other), array("q", [FORBIDDEN]) * (len(rows) // 2), owner, rows=rows))
        return tables

    def _check_values(self, values: list[int], variable: int, owner: str, step: int) -> None:
        size = self._sizes[variable]
        if values and (min(values) < 0 or max(values) >= size):
            row = next(row for row, value in enumerate(values) if not 0 <= value < size)
            self._words.place -= (len(values) - row - 1) * step
            raise InputError(f"{owner}: variable {variable} has the values 0 to {size - 1}, not {values[row]}")

    def _count_unwritten(self, entries: int) -> None:
        self._unwritten_entries += entries
        if self._unwritten_entries > _limits.TABLE_ENTRIES:
            raise InputError(f"the tables have more than the limit of {_limits.TABLE_ENTRIES:,} entries")

    def _table(self, count: int, scope: tuple[int, ...], default: int, owner: str) -> CostTable:
        step = len(scope) + 1
        numbers = self._words.integers(count * step, f"the tuples of {owner}")
        for column, variable in enumerate(scope if count else ()):
            self._check_values(numbers[column::step], variable, owner, step)
        costs = self._costs(numbers[step - 1 :: step], owner, step)
        del numbers[step - 1 :: step]
        return _listed(scope, costs, array("i", numbers), default, owner)

    def _costs(self, costs: list[int], owner: str, step: int = 1) -> array[int]:
        bound = self._bound
        if costs and (min(costs) < 0 or bound > _limits.COST):
            for row, cost in enumerate(costs):
                if cost < 0 or _limits.COST < cost < bound:
                    self._words.place -= (len(costs) - row - 1) * step
                    raise InputError(f"{owner}: a cost under the bound is from 0 to the limit of 2**63 - 2, not {cost}")
        return array("q", [cost if cost < bound else FORBIDDEN for cost in costs])

    def _reuse(self, number: int, scope: tuple[int, ...], default: int, owner: str) -> CostTable:
        if number > len(self._shared):
            raise InputError(f"{owner} reuses shared table {number}, but only {len(self._shared)} come before it")
        shared = self._shared[number - 1]
        if [self._sizes[variable] for variable in scope] != [self._sizes[variable] for variable in shared.scope]:
            raise InputError(f"{owner} reuses shared table {number}, whose variables have other domain sizes")
        self._count_unwritten(len(shared.costs))
        # toulbar2 shares the default cost too up to arity 3, and only the tuples above that.
        return shared._replace(scope=scope, origin=owner, default=shared.default if len(scope) <= 3 else default)
