"""toulbar2's .cfn format, for cost functions given as tables."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import cast

from aocompile._errors import InputError
from aocompile.core import _native
from aocompile.formats.costs._loose_json import Group, Key, parse_groups
from aocompile.formats.text._cursors import Cursor, quoted
from aocompile.formats.text._numbers import table_size
from aocompile.formats.text._source import Source
from aocompile.model import _limits
from aocompile.model._declaring import declare_many, numbered_domains
from aocompile.model._draft import Draft
from aocompile.model._parts import FORBIDDEN, CostTable
from aocompile.runtime._watch import glance

_BOUND = re.compile(r"([<>])\s*([-+]?\d{1,40}(?:\.(\d{0,18}))?)")
_WHOLE = re.compile(r"-?[0-9]{1,18}")

_Item = str | Group


def read_cfn(source: Source) -> Draft:
    root = parse_groups(source)
    with Cursor(source) as cursor:
        return _Reader(cursor).network(root)


def _fields(group: Group, *names: str) -> dict[str, _Item]:
    """The fields by name. A file may leave out the names, and then gives the fields in order."""
    if isinstance(group[0] if group else None, Key) or (len(group) > len(names) and group[0] in names):
        keys = group[::2]
        for key in keys:
            if key not in names:
                raise InputError(f"expected one of the fields {', '.join(names)}, but found {_shown(key)}")
        if len(group) % 2 or len(set(keys)) < len(keys):
            raise InputError("a field has no value, or is given twice")
        return dict(zip(cast(list[str], keys), group[1::2], strict=True))
    if len(group) != len(names):
        raise InputError(f"expected the fields {', '.join(names)}")
    return dict(zip(names, group, strict=True))


def _shown(item: _Item) -> str:
    return quoted(item) if isinstance(item, str) else "a bracket"


def _named(group: Group) -> Iterator[tuple[str | None, _Item]]:
    """The members of a group of variables or functions, each with its name if it has one."""
    items = iter(group)
    for item in items:
        glance()
        if isinstance(item, Key) or (isinstance(item, str) and not _WHOLE.fullmatch(item)):
            yield str(item), next(items, "")
        else:
            yield None, item


def _index(word: str, named: int | None, count: int) -> int | None:
    """What a word means where it may be a name or an index."""
    index = int(word) if _WHOLE.fullmatch(word) and 0 <= int(word) < count else None
    if named is not None and index not in (None, named):
        raise InputError(f"{word!r} is both a name and the index of something else; start names with a letter")
    return index if named is None else named


class _Reader:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._network = Draft()
        self._variables = self._network.variables
        self._scale = 1
        self._warned = False

    def network(self, root: Group) -> Draft:
        parts = _fields(self._group(root, "the file"), "problem", "variables", "functions")
        mustbe = _fields(self._group(parts.get("problem"), "'problem'"), "name", "mustbe").get("mustbe")
        if not (bound := isinstance(mustbe, str) and _BOUND.fullmatch(mustbe)):
            raise InputError("'mustbe' is < or > and then a number with at most 18 decimals, as in \"<10.00\"")
        network, self._scale = self._network, 10 ** len(bound[3] or "")
        network.maximise, network.bound = bound[1] == ">", Fraction(bound[2])
        self._declare(self._group(parts.get("variables"), "'variables'"))
        tables = self._tables(self._group(parts.get("functions"), "'functions'"))
        network.cost_tables = _forbid_past(int(network.bound * self._scale), tables, network.maximise)
        return network

    def _group(self, item: _Item | None, what: str) -> Group:
        """``item``, which must be a group. This moves the cursor to it."""
        if not isinstance(item, Group):
            raise InputError(f"{what} is missing, or is not in brackets")
        self._cursor.blamed = item.line
        return item

    def _words(self, item: _Item | None, what: str) -> list[str]:
        group = self._group(item, what)
        if Group in set(map(type, group)):
            raise InputError(f"{what} is a flat list, with no brackets inside")
        return cast(list[str], group)

    def _declare(self, group: Group) -> None:
        members = list(_named(group))
        sizes = [abs(int(item)) for _, item in members if isinstance(item, str) and _WHOLE.fullmatch(item)]
        numbered = iter(numbered_domains(sizes))
        for number, (given, item) in enumerate(members):
            name = str(number) if given is None else given
            if isinstance(item, Group):
                self._variables.add(name, list(map(str, self._words(item, f"the domain of {name!r}"))))
            elif not _WHOLE.fullmatch(item):
                raise InputError(f"variable {name!r} needs a list of values or their number, not {quoted(item)}")
            elif name in self._variables or not name:
                raise InputError(f"variable {name!r} is declared twice, or has an empty name")
            else:
                declare_many(self._variables, [name], [next(numbered)])

    def _tables(self, functions: Group) -> list[CostTable]:
        tables, by_name, sharing = [], {}, []
        for number, (name, item) in enumerate(_named(functions)):
            owner = f"function {number if name is None else repr(name)}"
            group = self._group(item, owner)
            fields = self._function_fields(group, owner)
            scope = self._variables.scope(
                map(self._variable, self._words(fields.get("scope"), f"the scope of {owner}"))
            )
            if isinstance(costs := fields.get("costs"), str):
                sharing.append((group.line, scope, costs, owner))
            else:
                tables.append(self._table(scope, fields, owner))
                by_name[name] = tables[-1]
        entries = 0
        for line, scope, name, owner in sharing:
            self._cursor.blamed = line
            if name not in by_name or self._sizes(by_name[name].scope) != self._sizes(scope):
                raise InputError(f"{owner} shares the costs of {quoted(name)}, which is no table of the same shape")
            entries += len(by_name[name].costs)
            table_size([entries], "the network")
            tables.append(by_name[name]._replace(scope=scope, origin=owner))
        return tables

    def _function_fields(self, group: Group, owner: str) -> dict[str, _Item]:
        if group and isinstance(group[0], str):
            kind = next((value for key, value in zip(group[::2], group[1::2], strict=False) if key == "type"), None)
            sparse = "defaultcost" in group[::2]
        else:
            sparse = len(group) > 2
            kind = group[1] if sparse and not re.match(r"[-+]?[\d.]|[-+]?inf", str(group[1])) else None
        if kind is not None:
            raise InputError(f"{owner} is of type {_shown(kind)}, and only tables are supported")
        return _fields(group, "scope", "defaultcost", "costs") if sparse else _fields(group, "scope", "costs")

    def _variable(self, word: str) -> str:
        named = self._variables.index(word) if word in self._variables else None
        index = _index(word, named, len(self._variables))
        return word if index is None else self._variables.names[index]

    def _sizes(self, scope: tuple[int, ...]) -> list[int]:
        return [len(self._variables.domains[variable]) for variable in scope]

    def _table(self, scope: tuple[int, ...], fields: dict[str, _Item], owner: str) -> CostTable:
        words = self._words(fields.get("costs"), f"'costs' of {owner}")
        if "defaultcost" not in fields:
            if len(words) != (needed := table_size(self._sizes(scope), owner)):
                raise InputError(f"{owner} has {len(words):,} costs, and its scope needs {needed:,}")
            return CostTable(scope, self._costs(words, owner), owner, self._scale)
        default, step = self._costs([str(fields["defaultcost"])], owner), len(scope) + 1
        if len(words) % step:
            raise InputError(f"{owner} has a default cost, so its costs are rows of {len(scope)} values and a cost")
        costs = self._costs(words[step - 1 :: step], owner)
        if not scope:
            return CostTable((), costs[-1:] or default, owner, self._scale)
        rows = array("i", [0]) * (len(costs) * len(scope))
        for column, variable in enumerate(scope):
            indices = {word: self._value(variable, word) for word in dict.fromkeys(words[column::step])}
            rows[column :: len(scope)] = array("i", map(indices.__getitem__, words[column::step]))
        return CostTable(scope, costs, owner, self._scale, rows, default[0])

    def _value(self, variable: int, word: str) -> int:
        domain = self._variables.domains[variable]
        named = self._variables.value_indices(variable).get(word) if isinstance(domain[0], str) else None
        index = _index(word, named, len(domain))
        return self._variables.value_index(variable, word) if index is None else index

    def _costs(self, words: Sequence[str], owner: str) -> array[int]:
        scale = self._scale
        try:
            numbers = list(map(float, words))
            costs = [round(number * scale) for number in numbers]
            # Floats tell apart all decimals of 15 digits, so short words that divide back were read exactly.
            short = max(map(len, words), default=0) <= 15 and max(map(abs, costs), default=0) < 10**15
            if short and [cost / scale for cost in costs] == numbers:
                return array("q", costs)
        except (ValueError, OverflowError):
            pass
        exact = {word: self._exact_cost(word, owner) for word in dict.fromkeys(words)}
        return array("q", map(exact.__getitem__, words))

    def _exact_cost(self, word: str, owner: str) -> int:
        try:
            number = Decimal(word if len(word) < 1000 else "nan")
        except ArithmeticError:
            number = Decimal("nan")
        if number.is_infinite() and (number > 0 or self._network.maximise):
            return FORBIDDEN
        if not number.is_finite() or abs(number.adjusted()) > 400:
            raise InputError(f"{owner}: {quoted(word)} is not a cost")
        cost = Fraction(number) * self._scale
        if abs(cost) > _limits.COST:
            raise InputError(f"{owner}: {quoted(word)} is past the limit of 2**63 units of precision; 'inf' forbids")
        if cost.denominator > 1 and not self._warned:
            doubt = f"{owner}: {quoted(word)} has more decimals than 'mustbe', and the rest are dropped"
            self._cursor.source.warn(self._cursor.line, doubt)
            self._warned = True
        return int(cost)


def _forbid_past(bound: int, tables: list[CostTable], maximise: bool) -> list[CostTable]:
    """Forbid the tuples that are past the bound by more than all the other tables could make up for."""
    sign = -1 if maximise else 1
    ranges = [_native.cost_range(table.costs + array("q", [table.default])) for table in tables]
    reliefs = [min(0, sign * low, sign * high) for low, high in ranges]
    ceiling = sign * bound - sum(reliefs)
    for place, (table, (low, high), relief) in enumerate(zip(tables, ranges, reliefs, strict=True)):
        if max(sign * low, sign * high) - relief >= ceiling:
            past = {cost: FORBIDDEN for cost in {*table.costs, table.default} if sign * cost - relief >= ceiling}
            default = table.default if table.rows is None else past.get(table.default, table.default)
            tables[place] = table._replace(costs=array("q", map(past.get, table.costs, table.costs)), default=default)
    return tables
