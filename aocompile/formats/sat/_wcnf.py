"""Weighted MaxSAT, with the header ``p wcnf N M TOP`` or without one."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from fractions import Fraction

from aocompile._errors import InputError
from aocompile.formats.sat._dimacs import read_dimacs
from aocompile.formats.sat._notes import number_of
from aocompile.formats.text._cursors import Cursor, integer_of, quoted
from aocompile.formats.text._source import Source
from aocompile.model import _limits
from aocompile.model._declaring import numbered_names
from aocompile.model._draft import Draft
from aocompile.model._parts import CostTable
from aocompile.model._weights import scaled_costs
from aocompile.runtime._watch import watched

Weight = int | Fraction


def read_wcnf(source: Source) -> Draft:
    if re.search(r"\n[ \t]*+w[ \t]", source.text):  # literal weights, as the 2020 model counting competition wrote them
        return read_dimacs(source)
    network, header = Draft(), list[Weight]()
    largest = count = 0
    with Cursor(source) as cursor:
        for line, weight, literals in _clauses(cursor, header):
            count += 1
            largest = max(largest, max(map(abs, literals), default=0))
            check_variables(largest)
            hard = weight is None or (len(header) == 3 and weight >= header[2])
            _add_clause(network, line, None if hard else weight, literals)
    if header and (largest > header[0] or count != header[1]):
        declared = f"{int(header[0]):,} variables and {int(header[1]):,} clauses"
        source.warn(None, f"the header declares {declared}, but the file has {largest:,} and {count:,}")
    network.variables.add_booleans(numbered_names(int(max([largest, *header[:1]])), 1))
    if not network.cost_tables:
        network.cost_tables.append(CostTable((), array("q", [0]), "no soft clauses"))
    return network


def check_variables(count: int) -> None:
    if count > _limits.VARIABLES:
        raise InputError(f"the file has more than the limit of {_limits.VARIABLES:,} variables")


def _clauses(cursor: Cursor, header: list[Weight]) -> Iterator[tuple[int, Weight | None, list[int]]]:
    """Each clause's line, weight (None for ``h``) and literals. The header's numbers are put in ``header``."""
    start, weight, literals = 0, None, list[int]()
    begun = unfinished = False
    for line, text in watched(enumerate(cursor.source.text.split("\n"), 1)):
        words = text.split()
        if not words or words[0][0] == "c":
            continue
        cursor.blamed = line
        if words[0] == "%":
            break
        if words[0] == "p":
            if begun or words[1:2] != ["wcnf"] or len(words) not in (4, 5) or "-" in text:
                raise InputError("the header is 'p wcnf VARIABLES CLAUSES TOP', once, before the clauses")
            header.extend(integer_of(word, "the header") for word in words[2:4])
            header.extend(map(_weight, words[4:]))
            check_variables(int(header[0]))
            words = []
        begun = True
        if not unfinished and (whole := _whole_clause(words)):
            yield line, *whole
            continue
        for word in words:
            if not unfinished:
                start, literals, unfinished = line, [], True
                weight = None if word == "h" else _weight(word)
            elif literal := integer_of(word, "the literals of a clause"):
                literals.append(literal)
            else:
                unfinished = False
                yield start, weight, literals
    if unfinished:
        if not literals:
            raise InputError("the file ends after the weight of a clause")
        yield start, weight, literals


def _whole_clause(words: list[str]) -> tuple[int | None, list[int]] | None:
    """The weight and literals, if the line is just one clause with a whole weight, as nearly all are."""
    if len(words) < 2 or words[-1] != "0":
        return None
    try:
        weight, literals = None if words[0] == "h" else int(words[0]), list(map(int, words[1:-1]))
    except ValueError:
        return None
    return None if 0 in literals else (weight, literals)


def _weight(word: str) -> Weight:
    try:
        return int(word)
    except ValueError:
        if (number := number_of(word)) is None:
            raise InputError(f"{quoted(word)} is not a number, in the weight of a clause") from None
        return number


def _add_clause(network: Draft, line: int, weight: Weight | None, literals: list[int]) -> None:
    literals = list(dict.fromkeys(literals))
    scope = tuple([abs(literal) - 1 for literal in literals])
    if len(set(scope)) < len(scope):
        return  # a tautology
    if weight is None:
        network.clauses.literals.extend([*literals, 0])
        network.clauses.origins.append(line)
    elif not -_limits.COST <= weight <= _limits.COST:
        raise InputError("the weight of a soft clause is past the limit of 2**63 - 2")
    else:
        falsifying = array("i", [literal < 0 for literal in literals]) if literals else None
        costs, unit = (array("q", [weight]), 1) if isinstance(weight, int) else scaled_costs([weight], "a weight")
        network.cost_tables.append(CostTable(scope, costs, line, unit, falsifying))
