"""The format of the UAI inference competitions, for Bayesian and Markov networks, and toulbar2's LG form of it."""

from __future__ import annotations

import re
from array import array

from aocompile._errors import InputError
from aocompile.core import _native
from aocompile.formats.bayes._building import within_limits
from aocompile.formats.text._cursors import Words, quoted
from aocompile.formats.text._numbers import logs_of, table_size, written_logs
from aocompile.formats.text._source import Source
from aocompile.model._bayesian import stray_row_sum
from aocompile.model._declaring import numbered_network
from aocompile.model._draft import Draft
from aocompile.model._parts import Factor
from aocompile.runtime._watch import watched

_NAMED_SCOPE = re.compile(r"^[3-9](?: \d++){3,9}   # ", re.M)
_PYAGRUM_MARKOV = re.compile(r"\d +# nbr (?:Nodes|Factors)")
_PYAGRUM_ORDER = re.compile(r"^\d++ # \{(\d{1,9}(?:, \d{1,9})*+)\}", re.M)
_RULE = "tables are used as written, with the last variable of the scope changing fastest"


def read_uai(source: Source) -> Draft:
    logarithms = source.extension == ".lg"  # toulbar2 also tells the two forms apart by the name alone
    network, is_bayesian = (None if logarithms else _read_plain(source)) or _read_any(source, logarithms)
    if is_bayesian:
        if "#" in source.text and (named := _NAMED_SCOPE.search(source.text)):
            doubt = f"this looks like a file by pyAgrum, which orders parents in another way; {_RULE}, so prefer BIF"
            source.warn(source.line_at(named.start()), doubt)
        warn_of_row_sums(source, network.factors, network.variables.sizes())
    return network


def _read_plain(source: Source) -> tuple[Draft, bool] | None:
    """None if the file has a fault or a rare spelling."""
    if (scan := _native.scan_uai(source.text)) is None:
        return None
    is_bayesian, sizes, tables = scan
    if not within_limits(sizes, tables):
        return None
    network, scopes = numbered_network(sizes), [scope for scope, _ in tables]
    if not is_bayesian:
        scopes = _in_pyagrum_order(source, scopes)
    tables.reverse()  # popping frees the bytes as they are copied
    network.factors = [
        Factor(own, array("d", tables.pop()[1]), f"function {n}") for n, own in enumerate(watched(scopes))
    ]
    return network, is_bayesian


def _read_any(source: Source, logarithms: bool) -> tuple[Draft, bool]:
    with Words(source) as words:
        kind = words.take(1, "the header")[0].upper()
        if kind not in ("BAYES", "MARKOV"):
            raise InputError(f"a UAI file starts with BAYES or MARKOV, not {quoted(kind)}")
        sizes = words.integers(words.count("the number of variables"), "the domain sizes")
        network = numbered_network(sizes)
        scopes = [
            words.scope(words.count(f"the arity of function {number}"), len(sizes), f"function {number}")
            for number in range(words.count("the number of functions"))
        ]
        if kind == "MARKOV":
            scopes = _in_pyagrum_order(source, scopes)
        try:
            network.factors = [
                read_factor(words, sizes, own, f"function {n}", logarithms=logarithms) for n, own in enumerate(scopes)
            ]
        except InputError as error:
            hint = "; a file of logarithms needs the ending .LG" if "not negative" in str(error) else ""
            raise InputError(f"{error}{hint}") from None
        words.finish("the last table")
    return network, kind == "BAYES"


def _in_pyagrum_order(source: Source, scopes: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """pyAgrum lists a scope in no useful order. Each table's comment has the true one, the fastest variable first."""
    if "#" not in source.text or "# nbr" not in source.text or not (sign := _PYAGRUM_MARKOV.search(source.text)):
        return scopes
    orders = [tuple(map(int, reversed(order.split(",")))) for order in _PYAGRUM_ORDER.findall(source.text)]
    if list(map(sorted, orders)) == list(map(sorted, scopes)):
        return orders
    doubt = "this looks like a file by pyAgrum, but the comments that give the order of its tables do not fit"
    source.warn(source.line_at(sign.start()), f"{doubt}; {_RULE}")
    return scopes


def read_factor(
    words: Words, sizes: list[int], scope: tuple[int, ...], owner: str, *, logarithms: bool = False
) -> Factor:
    count = words.integer(f"the size of {owner}")
    needed = table_size(map(sizes.__getitem__, scope), owner)
    if count != needed:
        raise InputError(f"{owner} has {count:,} entries, and its scope needs {needed:,}")
    entries, convert = words.take(count, owner), written_logs if logarithms else logs_of
    try:
        return Factor(scope, convert(entries, owner), owner)
    except InputError:
        words.one_by_one(entries, lambda word: convert([word], owner))
        raise


def warn_of_row_sums(source: Source, factors: list[Factor], sizes: list[int]) -> None:
    """Some libraries write tables in orders of their own, which nothing in the format declares."""
    for factor in factors:
        # A row may fall short of 1, since many files have their evidence folded in as zeros.
        if factor.scope and (total := stray_row_sum(factor.logs, sizes[factor.scope[-1]], least=0)):
            source.warn(None, f"a row of {factor.origin} sums to {total:.6g}, not 1; {_RULE}")
            return
