""".wcsp, .cfn and WCNF."""

import json
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from meaning import costs, read_text

from aocompile import InputError, InputWarning
from aocompile.model._parts import FORBIDDEN


@st.composite
def cost_networks(draw, cost):
    """Domain sizes, and functions as a scope, a default cost and the costs of some rows."""
    sizes, functions = draw(st.lists(st.integers(1, 3), min_size=1, max_size=4)), []
    for _ in range(draw(st.integers(0, 4))):
        scope = draw(st.lists(st.sampled_from(range(len(sizes))), unique=True, max_size=3))
        rows = st.tuples(*(st.integers(0, sizes[variable] - 1) for variable in scope))
        functions.append((scope, draw(cost), draw(st.dictionaries(rows, cost, max_size=4))))
    return sizes, functions


def totals(sizes, functions):
    for row in product(*map(range, sizes)):
        parts = [listed.get(tuple(row[v] for v in scope), default) for scope, default, listed in functions]
        if "inf" not in parts:
            yield row, sum(map(Fraction, parts))


@settings(max_examples=60)
@given(cost_networks(st.integers(0, 12)), st.integers(1, 25))
def test_wcsp(model, bound):
    sizes, functions = model
    words = [*sizes]
    for scope, default, listed in functions:
        words += [len(scope), *scope, default, len(listed), *(x for row, cost in listed.items() for x in (*row, cost))]
    network = read_text(f"name {len(sizes)} 3 {len(functions)} {bound}\n" + " ".join(map(str, words)))
    assert costs(network) == {row: total for row, total in totals(*model) if total < bound}
    assert all(cost < bound or cost == FORBIDDEN for t in network._draft.cost_tables for cost in [*t.costs, t.default])


DECIMALS = st.integers(-900, 900).map(lambda cents: f"{Decimal(cents) / 100:.2f}")


@settings(max_examples=100)
@given(cost_networks(DECIMALS | DECIMALS | st.just("inf")), st.sampled_from("<>"), DECIMALS, st.booleans())
def test_cfn(model, sense, bound, dense):
    (sizes, functions), written = model, {}
    for number, (scope, default, listed) in enumerate(functions):
        rows = product(*(range(sizes[variable]) for variable in scope))
        sparse = [x for row, cost in listed.items() for x in (*(f"a{value}" for value in row), cost)]
        fields = {"costs": [listed.get(row, default) for row in rows]} if dense else {"costs": sparse}
        written[f"f{number}"] = {"scope": [f"x{v}" for v in scope], **({} if dense else {"defaultcost": default})}
        written[f"f{number}"] |= fields
    variables = {f"x{variable}": [f"a{value}" for value in range(size)] for variable, size in enumerate(sizes)}
    document = {"problem": {"name": "n", "mustbe": sense + bound}, "variables": variables, "functions": written}
    sign = 1 if sense == "<" else -1
    expected = {row: total for row, total in totals(*model) if sign * total < sign * Fraction(bound)}
    loose = json.dumps(document).translate(str.maketrans(':,"{}', "   []"))
    for text in (json.dumps(document), json.dumps(document, sort_keys=True, indent=1), loose):
        assert costs(read_text(text)) == expected


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 12), st.lists(st.integers(-3, 3).filter(bool), max_size=4)), max_size=5))
def test_wcnf(clauses):
    clauses = [*clauses, (10, [3, -3])]
    expected = {}
    for row in product((0, 1), repeat=3):
        broken = [weight for weight, literals in clauses if not any(row[abs(x) - 1] == (x > 0) for x in literals)]
        if all(weight < 10 for weight in broken):
            expected[row] = sum(broken)
    old = "".join(f"{weight} {' '.join(map(str, literals))}\n0 " for weight, literals in clauses)
    new = "".join(f"{w if w < 10 else 'h'} {' '.join(map(str, literals))} 0\n" for w, literals in clauses)
    assert costs(read_text(f"p wcnf 3 {len(clauses)} 10\n{old}")) == expected
    assert costs(read_text(f"c no header\n{new}")) == expected


def test_wcnf_without_top_is_all_soft():
    assert costs(read_text("p wcnf 1 2\n5 1 0\n7 -1 0\n")) == {(0,): 5, (1,): 7}


def test_wcnf_header_that_misstates():
    with pytest.warns(InputWarning, match="declares 1 variables and 2 clauses"):
        assert list(read_text("p wcnf 1 2\n5 2 0\n").variables) == ["1", "2"]


def test_wcsp_shared_tables():
    network = read_text("pairs 3 2 3 10\n2 2 2\n-2 0 1 0 2\n0 0 1\n1 1 1\n2 1 2 0 -1\n2 0 2 0 -1\n")
    assert costs(network) == {(a, b, c): (a == b) + (b == c) + (a == c) for a, b, c in product((0, 1), repeat=3)}


def test_wcsp_shares_the_default_cost_of_a_small_table():
    assert costs(read_text("n 2 1 2 99\n1 1\n-1 0 7 0\n1 1 3 -1\n")) == {(0, 0): 14}


def test_large_costs_stay_exact():
    assert costs(read_text(f"n 1 2 1 {2**70}\n2\n1 0 {2**70} 1 0 {2**62 + 1}")) == {(0,): 2**62 + 1}
    network = read_text("{{n <9000000000000000.00} [1] [[[0] [4000000000000000.01]]]}")
    assert costs(network) == {(0,): Fraction("4000000000000000.01")}


def test_cfn_without_names_and_with_a_shared_table():
    network = read_text("# note\n{{n <10} [[a b] 2 -2] {f {[1] g} g {[2] [0 3]} {[0 1] 1 [b 0 2]}}}")
    assert network.variables == {"0": ("a", "b"), "1": (0, 1), "2": (0, 1)}
    assert costs(network) == {(a, b, c): 3 * b + 3 * c + 1 + (a > b) for a, b, c in product((0, 1), repeat=3)}


def cfn(functions, variables="x: [a b] y: 2", mustbe="<10.0"):
    return f"{{problem: {{name: n mustbe: {mustbe}}}\nvariables: {{{variables}}}\nfunctions: {{{functions}}}}}"


def test_cfn_forbids_a_tuple_past_the_bound_only_if_nothing_can_make_up_for_it():
    tables = read_text(cfn("{scope: [x] costs: [12 18]} {scope: [y] costs: [-8 10]}"))._draft.cost_tables
    assert [list(table.costs) for table in tables] == [[120, FORBIDDEN], [-80, FORBIDDEN]]


def test_cfn_counts_a_dense_table_of_four_variables_once():
    network = read_text(cfn(f"{{scope: [0 1 2 3] costs: [{'3 ' * 16}]}}", "2 2 2 2"))
    assert set(costs(network).values()) == {3}


def test_wcsp_cliques_allow_one_of_their_values():
    text = "k 4 3 2 10\n2 3 2 2\n4 2 1 0 3 -1 clique 1 1 1 2 0 2 1 1 0\n2 0 2 -1 clique 1 1 1 1 1"
    rows = product(range(2), range(3), range(2), range(2))
    assert costs(read_text(text)) == {row: 0 for row in rows if row[0] + (row[1] != 1) + row[2] <= 1}


def test_cfn_drops_decimals_past_the_precision():
    with pytest.warns(InputWarning, match="line 3: .*'0.26' has more decimals"):
        network = read_text(cfn("{scope: [x] costs: [0.26 -0.26]}", "x: 2"))
    assert costs(network) == {(0,): Fraction(1, 5), (1,): Fraction(-1, 5)}


def test_cfn_names_that_are_numbers_or_escaped():
    assert read_text(cfn("", r'"7": ["caf\u00e9"], "8": 1')).variables == {"7": ("café",), "8": (0,)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("k 2 2 1 10\n2 2\n2 0 1 -1 salldiff var 1", "line 3: .*'salldiff'"),
        ("k 2 2 1 10\n2 2\n2 0 1 -1 clique 2 1 1 1 1", "line 3: .*allows 1 of its values, not 2"),
        ("k 2 2 1 10\n2 2\n2 0 1 -1 clique 1\n1 2\n1 1", "line 4: .*values 0 to 1, not 2"),
        ("k 2 2 1 10\n2 2\n2 0 1 -1 clique 1 1 1", "ends before"),
        ("k 1 2 1 10\n2\n1 0 0 2\n2 1\n0 1", "line 4: function 0: variable 0 has the values 0 to 1, not 2"),
        ("k 1 2 1 10\n2\n1 0 0 2\n0 -4\n1 1", "line 4: .*not -4"),
        ("k 1 2 1 10\n2\n1 0 0 1\n0 1.5", "line 4: '1.5' is not a whole number"),
        ("k 1 2 1 10\n2\n1 0 0 -1", "shared table 1"),
        ("k 2 3 2 10\n2 3\n-1 0 0 0\n1 1 0 -1", "other domain sizes"),
        ("k 1 2 1 10\n2\n1 0 0 99999999999", "ends before"),
        (f"k 1 2 1 {2**70}\n2\n1 0 {2**65} 0", "limit"),
        (cfn("f: {scope: [x y] type: salldiff params: {cost: 1}}"), "line 3: function 'f' is of type 'salldiff'"),
        (cfn("{[x y] >= [1 3]}"), "of type '>='"),
        (cfn("{scope: [x] costs: [1]}"), "line 3: function 0 has 1 costs"),
        (cfn("{scope: [z] costs: [1]}"), "no variable 'z'"),
        (cfn("{scope: [x] defaultcost: 0 costs: [c 1]}"), "no value 'c'"),
        (cfn("{scope: [x] defaultcost: 0 costs: [1 1]}", "x: [1 2]"), "both a name and the index"),
        (cfn("{scope: [x] costs: [nan 1]}"), "'nan' is not a cost"),
        (cfn("{scope: [x] costs: [-inf 1]}"), "'-inf' is not a cost"),
        (cfn("{scope: [x] costs: g}"), "shares the costs of 'g'"),
        (cfn("", mustbe="10"), "line 1: 'mustbe'"),
        (cfn("", "x: 999999999"), "limit"),
        ("{problem " + "[" * 999, "nest deeper"),
        ("p wcnf 2 1 9\n3 x 0", "line 2: 'x' is not a whole number"),
        ("p wcnf 2 1 9\n3 99999999999 0", "line 2: .*limit"),
        (f"p wcnf 1 1\n{2**64} 1 0", "line 2: .*limit"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=f"^model.*{message}"):
        read_text(text)
