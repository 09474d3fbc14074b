"""Limits, interruptions, bad input, extreme costs, and the size of the search."""

import _thread
import contextlib
import math
import subprocess
import sys
from collections import Counter
from itertools import combinations, pairwise

import pytest
from networks import implications

import aocompile as ao

BOUNDS = ["auto", "mini-buckets", "dynamic-mini-buckets", "rdac", "mfdac", "edac"]
PLAIN = {"ordering": "static", "caching": False, "cost_shifting": False, "local_search": False}


def too_hard(parts=1):
    net = ao.Network()
    for part in range(parts):
        own = ao.random_cost_network(60, 6, 500, 0.7, seed=part)
        names = [net.variable(f"{name}.{part}", values) for name, values in own.variables.items()]
        for table in own._draft.cost_tables:
            net.cost([names[v] for v in table.scope], [table.costs[row * 6 :][:6].tolist() for row in range(6)])
    return net


def stop_after(count, reports):
    def callback(found):
        reports.append(found)
        if len({own.cost for own in reports}) == count:
            raise KeyboardInterrupt

    return callback


@pytest.mark.parametrize("options", [{}, {"bound": "edac"}, {"bound": "mini-buckets", "i_bound": 2, **PLAIN}])
def test_solutions_come_early_on_a_network_of_hard_parts(options):
    net, reports = too_hard(3), []
    best = ao.optimize(net, callback=stop_after(2, reports), time_limit=60, **options)
    assert not best.optimal and best.cost <= reports[-1].cost < reports[0].cost
    assert best.gap == best.cost - best.bound > 0
    assert ao.optimize(net, best.assignment).cost == best.cost


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def progress(state):
        if state.best is not None and not seen:
            seen.append(state)
            _thread.interrupt_main()

    best = ao.optimize(too_hard(), progress=progress)
    assert not best.optimal and seen[0].bound <= best.bound < best.cost <= seen[0].best


def test_a_time_limit_is_a_budget():
    for seconds in (0.4, 2, 10):  # a slow machine needs longer for its first solution and bound
        with contextlib.suppress(ao.LimitError):
            if (best := ao.optimize(too_hard(), time_limit=seconds)).bound > 0:
                break
    assert not best.optimal and 0 < best.bound < best.cost


def test_a_limit_before_any_solution_is_an_error():
    with pytest.raises(ao.LimitError, match="No solution was found"):
        ao.optimize(too_hard(), time_limit=1e-9)


def test_an_error_in_the_callback_comes_through():
    with pytest.raises(ZeroDivisionError):
        ao.optimize(too_hard(), callback=lambda _: 1 / 0)


def test_mini_buckets_keep_to_the_memory_limit():
    net = ao.random_cost_network(30, 5, 90, 0.7, seed=0)
    assert ao.optimize(net, bound="mini-buckets", memory_limit=1).cost == ao.optimize(net, bound="edac").cost
    with pytest.raises(ao.LimitError, match="i-bound of 9 is too high"):
        ao.optimize(net, i_bound=9, memory_limit=1)
    with pytest.raises(ao.LimitError, match="i-bound of 40 is too high"):
        ao.optimize(too_hard(), i_bound=40)


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize("tree", ["auto", "minfill"])
def test_costs_near_the_limit(bound, tree):
    """Of four variables with three values, two are equal. Three equal pairs are past 2**63."""
    net = ao.Network()
    for name in "abcd":
        net.variable(name, range(3))
    for number, pair in enumerate(combinations("abcd", 2)):
        net.cost(pair, [[2**62 + 9 - number + a if a == b else 0 for b in range(3)] for a in range(3)])
    assert ao.optimize(net, bound=bound, tree=tree).cost == 2**62 + 4


def test_an_optimum_past_the_limit_is_not_called_no_solution():
    net = ao.Network()
    for name in "abc":
        net.cost([net.boolean(name)], [0, 2**62])
    with pytest.raises(ao.InputError, match="2\\*\\*63"):
        ao.optimize(net, dict.fromkeys("abc", True), method="search")


@pytest.mark.parametrize("bound", BOUNDS)
def test_no_solution_below_the_bound(tmp_path, bound):
    path = tmp_path / "tight.wcsp"
    differ = "".join(f"2 {a} {b} 0 2\n0 0 3\n1 1 3\n" for a, b in combinations(range(4), 2))
    path.write_text(f"tight 4 2 6 6\n2 2 2 2\n{differ}")
    with pytest.raises(ao.NoSolutionError, match="bound of 6"):
        ao.optimize(path, bound=bound)
    path.write_text(f"tight 4 2 6 7\n2 2 2 2\n{differ}")
    assert ao.optimize(path, bound=bound).cost == 6


@pytest.mark.parametrize("bound", BOUNDS)
def test_an_empty_network(bound):
    assert ao.optimize(ao.Network(), bound=bound) == ao.Solution({}, 0)


@pytest.mark.parametrize("bound", ["auto", "mini-buckets", "edac"])
def test_depth_is_not_bound_by_the_stack(bound):
    net = implications(5000)
    for number in range(5000):
        net.cost([f"x{number}"], [0, 1] if number < 3000 else [1, 0])
    assert ao.optimize(net, tree="chain", bound=bound).cost == 0


@pytest.mark.parametrize("bound", ["auto", "mini-buckets", "edac"])
def test_constraints_on_large_domains(bound):
    """The shortest Golomb ruler of five marks has length 11."""
    net = ao.Network()
    marks = [net.variable(f"m{number}", range(20)) for number in range(5)]
    for one, other in pairwise(marks):
        net.require(one < other)
    for (a, b), (c, d) in combinations(combinations(marks, 2), 2):
        net.require(abs(a - b) != abs(c - d))
    net.minimize(marks[-1])
    assert ao.optimize(net, {"m0": 2}, bound=bound).cost == 13


@pytest.mark.parametrize(
    "rule",
    [
        lambda a, b, c: a // (b - 3) == c - 20,
        lambda a, b, c: (a * b) % (c - 5) == 7,
        lambda a, b, c: ao.if_then_else(b > 9, a // (c - 9), ao.maximum(a, c)) == 3,
        lambda a, b, c: (ao.minimum(a, b) - c).is_in([-20, -19, 4]) | (a % (b - 1) > 17),
    ],
)
def test_formulas_that_are_evaluated_agree_with_their_diagram(rule):
    net = ao.Network()
    a, b, c = (net.variable(name, range(24)) for name in "abc")
    net.require(rule(a, b, c))
    net.minimize(abs(a - 11) + 2 * abs(c - 9))
    diagram = ao.compile(net)
    for given in ({"b": {value, value + 1}} for value in range(1, 22, 2)):
        for expected in diagram.top(1, given):
            assert ao.optimize(net, given, method="search").cost == expected.cost


@pytest.mark.parametrize("options", [{"i_bound": 3}, {"bound": "dynamic-mini-buckets"}, {"bound": "rdac"}])
def test_the_and_or_search_is_smaller_than_the_or_search(options):
    net = ao.random_cost_network(30, 4, 42, 0.7, seed=1)
    tree = ao.pseudo_tree(net, "minfill")
    split, chain = (ao.optimize(net, tree=own, **options, **PLAIN) for own in (tree, ao.PseudoTree.chain(tree.order)))
    assert split.cost == chain.cost and 0 < split.nodes < chain.nodes


@pytest.mark.parametrize("switch", ["caching", "cost_shifting"])
def test_each_technique_saves_nodes(switch):
    net = ao.random_cost_network(40, 4, 70, 0.7, seed=1)
    plain, better = (ao.optimize(net, i_bound=2, tree="minfill", **PLAIN | {switch: on}) for on in (False, True))
    assert plain.cost == better.cost and better.nodes < plain.nodes


def test_a_knapsack_needs_few_nodes():
    net = ao.Network()
    taken = [net.boolean(f"item{number}") for number in range(60)]
    net.require(sum((7 * number % 23 + 1) * x for number, x in enumerate(taken)) <= 150)
    net.maximize(sum((11 * number % 31 + 1) * x for number, x in enumerate(taken)))
    best = ao.optimize(net, bound="edac")
    assert best.cost == ao.compile(net).best().cost and best.nodes < 200


@pytest.mark.parametrize("method", ["auto", "search", "compile"])
def test_literal_weights_count(tmp_path, method):
    (tmp_path / "a.cnf").write_text("p cnf 2 1\nc p weight 1 0.2 0\nc p weight 2 0.4 0\n1 2 0\n")
    best = ao.optimize(tmp_path / "a.cnf", method=method)
    assert best.assignment == {"1": False, "2": True} and 10**best.log10_weight == pytest.approx(0.32)


def test_a_run_repeats_exactly():
    net = ao.random_cost_network(30, 5, 90, 0.7, seed=2)
    one, other = ao.optimize(net), ao.optimize(net, threads=2)
    assert (one, one.nodes) == (other, other.nodes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bound": "minibuckets"}, "mini-buckets"),
        ({"method": "serch"}, "search"),
        ({"ordering": None}, "ordering"),
        ({"tree": "minfil"}, "minfill"),
        ({"tree": ao.PseudoTree({"x0": None, "x1": None, "x2": None})}, "not a pseudo tree"),
        ({"i_bound": 0}, "at least 1"),
        ({"i_bound": 2.5}, "whole number"),
        ({"i_bound": 4, "bound": "edac"}, "goes with mini-buckets"),
        ({"method": "compile", "bound": "rdac"}, "uses no bound"),
        ({"caching": "no"}, "True or False"),
        ({"given": {"x9": 0}}, "x9"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ao.InputError, match=message):
        ao.optimize(ao.random_cost_network(3, 2, 3, 0.5, seed=1), **options)


def test_the_function_is_not_replaced_by_its_folder():
    code = "import aocompile.optimize._solving, aocompile as ao; from aocompile import optimize; optimize(ao.Network())"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_generator_follows_its_parameters():
    net = ao.random_cost_network(20, 5, 100, 0.6, 4, seed=3)
    assert len(net.variables) == 20 and len({table.scope for table in net._draft.cost_tables}) == 100
    assert all(table.costs.count(0) == 10 for table in net._draft.cost_tables)
    counts = Counter(cost for table in net._draft.cost_tables for cost in table.costs if cost)
    assert sorted(counts) == [1, 2, 3, 4] and min(counts.values()) > 300
    assert net._draft.cost_tables == ao.random_cost_network(20, 5, 100, 0.6, 4, seed=3)._draft.cost_tables
    for shape in [(3, 2, 4, 0.5), (3, 2, 1, 70), (3, 2, 1, 0.5, 0), (3, 2, 1, math.nan)]:
        pytest.raises(ao.InputError, ao.random_cost_network, *shape)


@pytest.mark.parametrize(
    ("name", "cost"),
    [("404.wcsp", 114), ("CELAR6-SUB0.wcsp.gz", 159), ("cap131.wcsp", 7934385), ("alarm.cfn", 3.086727)],
)
def test_public_files(corpus, name, cost):
    best = ao.optimize(corpus / "costs" / name)
    assert best.optimal and best.cost == cost
