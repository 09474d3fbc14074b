"""The counter that visits every solution, on its own against brute force."""

from itertools import combinations, product

import networks
import oracle
import pytest
from formats.test_xcsp_globals import read, spaced, tag, tuples
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from meaning import read_text
from model import test_random_expressions as expressions

import aocompile as ao
from aocompile.model._network import contents_of
from aocompile.runtime._watch import Watch
from aocompile.totals import _by_enumeration

pytestmark = pytest.mark.filterwarnings("ignore:.*in no constraint")
either_way = pytest.mark.parametrize("listed", [True, False], ids=["as tables", "as formulas"])
many = settings(max_examples=max(15, settings().max_examples // 2), phases=[Phase.generate])
some = settings(max_examples=max(10, settings().max_examples // 10), phases=[Phase.generate])


def enumerated(net, given=None, *, listed=True):
    net.forbid(list(net.variables)[:1], [])  # clauses alone are left to other counters
    contents, watch = contents_of(net), Watch(time_limit=60)
    (attempt,) = _by_enumeration.enumerations(contents, contents.variables.allowed(given), watch)
    with pytest.MonkeyPatch.context() as patch:
        if not listed:
            patch.setattr(_by_enumeration, "_LISTING", 0)
        return watch.run(attempt.start())


@either_way
@many
@given(st.data())
def test_models_of_every_kind(listed, data):
    model = data.draw(networks.models())
    wanted, net = data.draw(networks.givens(model)), networks.build(model)
    assert enumerated(net, wanted, listed=listed) == len(oracle.solutions(model, wanted))


def test_a_bound_on_the_cost_is_not_overlooked():
    net = read_text("p 2 2 2 4\n2 2\n1 0 0 1\n1 3\n1 1 0 1\n1 3\n", "model.wcsp")
    net.forbid(list(net.variables), [])
    with pytest.raises(ao.InputError, match="bound"):
        ao.count(net)


@either_way
@many
@given(st.one_of(expressions.CONDITIONS[1:]), st.booleans(), st.none() | expressions.NUMBERS[1])
def test_expressions(listed, case, negated, objective):
    expression, holds = case
    net = expressions.stated(ao.Network.require, ~expression if negated else expression)
    if objective:
        net.minimize(objective[0])
    rows = [row for row in expressions.ROWS if not objective or objective[1](row) is not None]
    assert enumerated(net, listed=listed) == sum(bool(holds(row)) != negated for row in rows)


WIDE_RULES = [
    lambda k, x, y, z: x + k == y,
    lambda k, x, y, z: x == y + 0,
    lambda k, x, y, z: x + z != y + k,
    lambda k, x, y, z: 2 * x - 3 * y + z <= k,
    lambda k, x, y, z: x % 7 + abs(y - 30) + z == 12 + k,
    lambda k, x, y, z: x * z >= y * k,
    lambda k, x, y, z: abs(x - y) == z + k,
    lambda k, x, y, z: (x - y) // (z + 3) < k,
    lambda k, x, y, z: (x + y) % (z + 3) == 1,
    lambda k, x, y, z: (x != 60 + k) | (y > 64) | (z == 1),
    lambda k, x, y, z: (x != 62 + k) | (y != 64),
    lambda k, x, y, z: (x < 50 + k) | (y % 3 == 0),
    lambda k, x, y, z: (z != k) | (x == y + 0),
    lambda k, x, y, z: (z != k) | (x + y < 70),
]


@either_way
@some
@given(
    st.lists(st.tuples(st.sampled_from(WIDE_RULES), st.integers(-2, 3)), max_size=4), st.randoms(use_true_random=True)
)
def test_variables_of_more_values_than_a_word_has_bits(listed, rules, chance):
    domains = {"x": range(67), "y": range(chance.choice([0, 2]), 67), "z": (-1, 0, 2, 1)}
    net = ao.Network()
    variables = [net.variable(*own) for own in domains.items()]
    for rule, k in rules:
        net.require(rule(k, *variables))
    arity, allowed = chance.choice([2, 3]), chance.random() < 0.5
    rows = {
        tuple(... if chance.random() < 0.02 else chance.choice(own) for own in list(domains.values())[:arity])
        for _ in range(chance.choice([40, 900]))
    }
    (net.allow if allowed else net.forbid)(list(domains)[:arity], list(rows))
    expected = sum(
        rows.isdisjoint(product(*((cell, ...) for cell in row[:arity]))) != allowed
        for row in product(*domains.values())
        if all(rule(k, *row) for rule, k in rules)
    )
    assert enumerated(net, listed=listed) == expected


@some
@given(st.randoms(use_true_random=True))
def test_overlapping_tables_and_comparisons(chance):
    domains = {name: tuple(range(4)) for name in "abcde"}
    parts = [oracle.Part("rule", tuple(chance.sample("abcde", 2)), ("product", 1)) for _ in range(2)]
    for _ in range(3):
        scope, kind = tuple(chance.sample("abcde", chance.choice([3, 4]))), chance.choice(["allow", "forbid"])
        share = chance.choice([0.5, 0.8] if kind == "allow" else [0.05, 0.3])
        rows = [row for row in product(range(4), repeat=len(scope)) if chance.random() < share]
        parts.append(oracle.Part(kind, scope, rows))
    model = oracle.Model(domains, parts)
    assert enumerated(networks.build(model)) == len(oracle.solutions(model))


@many
@given(st.randoms(use_true_random=True))
def test_all_differents_with_few_values_to_spare(chance):
    values = [sorted({number, *chance.sample(range(7), chance.choice([1, 2, 3]))}) for number in range(7)]
    scopes = [chance.sample(range(7), chance.choice([3, 6, 7])) for _ in range(2)]
    text = "".join(tag("allDifferent", list=spaced(map(cell, scope))) for scope in scopes)
    expected = sum(all(len({x[n] for n in scope}) == len(scope) for scope in scopes) for x in product(*values))
    assert enumerated(read(values, text)) == expected


def test_values_that_some_variables_need_are_kept_from_the_others():
    """Without a matching, the search would try every way to put 14 variables into 13 values."""
    text = tag("allDifferent", list="x[]") + "<intension>lt(x[0],13)</intension>"
    assert enumerated(read([range(20)] + [range(13)] * 13 + [range(20)] * 2, text)) == 0


def cell(number):
    return f"x[{number}]"


@either_way
@many
@given(st.randoms(use_true_random=True))
def test_elements_that_share_their_variables(listed, chance):
    values = [sorted(chance.sample(range(4), chance.choice([2, 3, 4]))) for _ in range(6)]
    texts, rules = [], []
    row, column, result = chance.sample(range(6), 3)
    for _ in range(chance.choice([1, 2, 3])):
        result = chance.choice([result, result, chance.randrange(6)])
        items = chance.choices(range(6), k=6)
        if chance.random() < 0.5:
            texts.append(tag("element", list=spaced(map(cell, items)), index=cell(row), value=cell(result)))
            rules.append(lambda x, items=items, result=result: x[items[x[row]]] == x[result])
            continue
        matrix = tuples([map(cell, items[:3]), map(cell, items[3:])])
        texts.append(tag("element", matrix=matrix, index=f"{cell(row)} {cell(column)}", value=cell(result)))
        rules.append(
            lambda x, items=items, result=result: (
                x[row] < 2 and x[column] < 3 and x[items[3 * x[row] + x[column]]] == x[result]
            )
        )
    expected = sum(all(rule(x) for rule in rules) for x in product(*values))
    assert enumerated(read(values, "".join(texts)), listed=listed) == expected


GLOBALS = [
    (tag("allDifferent", list="x[0..3]"), lambda x: len(set(x[:4])) == 4),
    (tag("allDifferent", list="dist(x[0],x[1]) dist(x[2],x[3])"), lambda x: abs(x[0] - x[1]) != abs(x[2] - x[3])),
    (tag("lex", list="x[0..2]", _list="x[3..5]", operator="lt"), lambda x: x[:3] < x[3:]),
    (tag("count", list="x[1..5]", values="1 3", condition="(eq,x[0])"), lambda x: sum(v % 2 for v in x[1:]) == x[0]),
    (tag("nValues", list="x[0..4]", condition="(eq,x[5])"), lambda x: len(set(x[:5])) == x[5]),
    (tag("maximum", list="x[1..4]", condition="(eq,x[0])"), lambda x: max(x[1:5]) == x[0]),
    (tag("channel", list="x[0..3]"), lambda x: all(x[x[n]] == n for n in range(4))),
    (tag("element", list="2 0 2 3", index="x[4]", value="x[1]"), lambda x: (2, 0, 2, 3)[x[4]] == x[1]),
    (tag("sum", list="x[0..2]", coeffs="x[3..5]", condition="(eq,6)"), lambda x: sum(map(int.__mul__, x, x[3:])) == 6),
    (
        tag("regular", list="x[]", transitions="(a,0,a)(a,1,b)(a,2,a)(b,0,b)(b,1,a)(b,2,b)", start="a", final="b"),
        lambda x: 3 not in x and x.count(1) % 2,
    ),
    (
        tag("noOverlap", origins="(x[0],x[1])(x[2],x[3])", lengths="(2,2)(2,2)"),
        lambda x: max(abs(x[0] - x[2]), abs(x[1] - x[3])) >= 2,
    ),
    (
        tag("cumulative", origins="x[2..5]", lengths="2 2 2 2", heights="1 1 1 1", condition="(le,2)"),
        lambda x: all(max(three) - min(three) >= 2 for three in combinations(x[2:], 3)),
    ),
]


@either_way
@some
@given(st.lists(st.sampled_from(GLOBALS), min_size=1, max_size=3))
def test_global_constraints(listed, chosen):
    expected = sum(all(rule(x) for _, rule in chosen) for x in product(range(4), repeat=6))
    net = read([range(4)] * 6, "".join(text for text, _ in chosen))
    assert enumerated(net, listed=listed) == expected


def test_a_listed_cost_forbids():
    net = read_text("p 2 3 1 9\n3 3\n2 0 1 0 2\n0 1 9\n2 2 4\n", "model.wcsp")
    net._draft.bound = None
    assert enumerated(net) == 8


def test_free_variables_multiply_past_a_word():
    net = ao.Network()
    switch = net.variable("switch", range(2))
    for number in range(60):
        net.require(net.variable(f"x{number}", range(7)) + switch < 7)
        net.variable(f"unused{number}", range(3))
    assert enumerated(net) == (7**60 + 6**60) * 3**60


@pytest.mark.parametrize(("name", "count"), [("QuasiGroup-base-v6-8.xml", 1440), ("Bibd-aux-6-0-0-3-8.xml", 494)])
def test_count_takes_this_way_on_puzzles(corpus, name, count):
    assert ao.count(ao.read(corpus / "xcsp" / name, drop_unused=True), time_limit=60) == count


def test_a_dead_end_that_shows_only_when_a_free_variable_is_set_aside():
    # The second matching leaves w = 2, and so a and b share 0 and 1. The first is resting by then, until `free` is
    # fixed. It then leaves z = 3, which breaks the sum.
    net = ao.Network()
    domains = {"free": [7, 8], "a": [0, 1, 2], "b": [0, 1, 2], "z": [0, 1, 3], "p": [0, 4, 5, 7, 8], "q": [4, 5]}
    others = {"c": [0, 1], "d": [0, 1], "w": [0, 1, 2], "e": [3, 4, 5], "f": [2, 3, 4, 5], "g": [3, 4, 5, 6]}
    for group in (domains, others):
        net.require(ao.all_different([net.variable(name, values) for name, values in group.items()]))
    net.require(sum(net.variable(name, [0, 1]) for name in "tuv") >= 1)
    net.clause({"p": [4, 5]})
    for name in "ab":
        net.clause({"w": [0, 1], name: [0, 1]})
    for name in "tuv":
        net.clause({"z": [0, 1], name: [0]})
    assert enumerated(net) == 0
