"""The costlier simplifications, trees and races, which small networks finish too soon to reach by themselves."""

import math
import random
from fractions import Fraction
from itertools import product

import networks
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import aocompile as ao
from aocompile.compiler import _race
from aocompile.core import _native
from aocompile.model._encoding import encode
from aocompile.model._network import contents_of
from aocompile.runtime._watch import Watch
from aocompile.trees._candidates import Candidates, simplified, vivified
from aocompile.trees._heuristics import measured

CLAUSES = st.lists(st.lists(st.integers(-7, 7).filter(bool), min_size=1, max_size=4), max_size=14)


def race(routes=("search", "elimination"), threads=1, **limits):
    return _race.Race("factored", routes, threads, Watch(**limits))


def on_a_chain(problem, variables, route):
    plan = measured(_native.Planner(problem), [_native.NO_PARENT, *range(variables - 1)])
    return race((route,)).on_one_tree(problem, plan)[0]


def network_of(clauses, variables):
    net = ao.Network()
    for number in range(1, variables + 1):
        net.boolean(str(number))
    for clause in clauses:
        net.clause({str(abs(x)): {y > 0 for y in clause if abs(y) == abs(x)} for x in clause})
    return net


def solutions_of(clauses, variables):
    rows = product([False, True], repeat=variables)
    return [row for row in rows if all(any(row[abs(x) - 1] == (x > 0) for x in clause) for clause in clauses)]


def circuit(seed, inputs, gates, constraints):
    chance, clauses = random.Random(seed), []

    def literals(end, count):
        return [chance.choice([x, -x]) for x in chance.sample(range(1, end), count)]

    for gate in range(inputs + 1, inputs + gates + 1):
        a, b = literals(gate, 2)
        conjunction = [[-gate, a], [-gate, b], [gate, -a, -b]]
        clauses += chance.choice([conjunction, [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]])
    return clauses + [literals(inputs + gates + 1, 3) for _ in range(constraints)]


def assert_vivifying_keeps_the_diagram(net):
    problem, watch, size = encode(contents_of(net))[0], Watch(), len(net.variables)
    wanted = on_a_chain(problem, size, "elimination").to_bytes()
    for narrowed in (watch.run(problem.vivify(10**6, watch.memory)), vivified(simplified(problem, watch), watch)):
        assert [on_a_chain(narrowed, size, route).to_bytes() for route in ("search", "elimination")] == [wanted] * 2
        task = _native.compile(
            narrowed, [_native.NO_PARENT, *range(size - 1)], True, True, watch.memory, learning=False
        )
        assert watch.run(task).to_bytes() == wanted


@given(CLAUSES)
def test_vivifying_keeps_the_diagram_of_clauses(clauses):
    assert_vivifying_keeps_the_diagram(network_of(clauses, 7))


@pytest.mark.parametrize("seed", range(20))
def test_vivifying_keeps_the_diagram_of_larger_networks(seed):
    assert_vivifying_keeps_the_diagram(network_of(circuit(seed, 8, 14, 12), 22))
    assert_vivifying_keeps_the_diagram(networks.build(networks.seeded_model(seed, 14, [2, 2, 3], 45, 3, 0, 6)))


@pytest.mark.parametrize("seed", range(10))
def test_the_search_without_learning_gives_the_same_diagram(seed):
    problem, watch = (
        encode(contents_of(networks.build(networks.seeded_model(seed, 18, [2, 3], 40, 3, 0.2, 7))))[0],
        Watch(),
    )
    task = _native.compile(problem, [_native.NO_PARENT, *range(17)], True, True, watch.memory, learning=False)
    assert watch.run(task).to_bytes() == on_a_chain(problem, 18, "elimination").to_bytes()


def test_a_lemma_does_not_prune_a_component_for_the_failure_of_another():
    clauses = [
        [3, 5],
        [3, 2],
        [3, 4],
        [-2, 6],
        [-2, 7],
        [-6, 5, 10],
        [-7, 5, -10],
        [1, 8],
        [1, 9],
        [-8, -5, 11],
        [-9, -5, -11],
    ]
    watch = Watch()
    problem = vivified(simplified(encode(contents_of(network_of(clauses, 11)))[0], watch), watch)
    for learning in (True, False):
        task = _native.compile(problem, [_native.NO_PARENT, *range(10)], True, True, watch.memory, learning)
        assert _native.Counter(_native.Circuit(watch.run(task))).count([]) == len(solutions_of(clauses, 11)) == 168


def test_a_long_search_gives_the_same_diagram_on_two_threads():
    net = networks.build(networks.seeded_model(3, 58, [2], 82, 3, 0))
    one, two = (ao.compile(net, tree="minfill", route="search", threads=threads) for threads in (1, 2))
    assert one.size.nodes > 200_000
    assert one._compiled.native.to_bytes() == two._compiled.native.to_bytes()


def test_elimination_that_collects_its_garbage_keeps_the_count():
    """Under this limit a collection starts at 131,072 nodes."""
    net, length, reach = ao.Network(), 180, 10
    net._draft.variables.add_booleans([str(number) for number in range(length)])
    for number in range(length - reach):
        net.clause({str(number): False, str(number + reach): False})
    before, paths = 1, 1  # the independent sets of a path are counted by Fibonacci numbers
    for _ in range(length // reach):
        before, paths = paths, before + paths
    diagram = ao.compile(net, tree="chain", form="classic", route="elimination", memory_limit=64)
    assert diagram.size.nodes > 131_072
    assert diagram.count() == paths**reach


def test_vivifying_removes_what_is_implied():
    problem = encode(contents_of(network_of([[-1, 2], [-2, 3], [-1, 3], [4, 5], [-4, 6, 7], [-5, 6, 7]], 7)))[0]
    assert (problem.literal_count, vivified(problem, Watch()).literal_count) == (14, 8)


@given(st.one_of(CLAUSES, st.builds(circuit, st.integers(), st.just(3), st.just(4), st.integers(0, 3))), st.data())
def test_removing_defined_variables_keeps_the_counts_of_the_kept_ones(clauses, data):
    kept, watch = data.draw(st.lists(st.integers(0, 6), unique=True, max_size=3)), Watch()
    stated, widens = encode(contents_of(network_of(clauses, 7)))[0], data.draw(st.booleans())
    problem = watch.run(_native.without_removable(stated, kept, False, widens, 10**6, watch.memory))
    counter = _native.Counter(_native.Circuit(on_a_chain(problem, 7, "search")))
    rows = solutions_of(clauses, 7)
    for values in product([0, 1], repeat=len(kept)):
        pairs = list(zip(kept, values, strict=True))
        wanted = sum(all(row[variable] == value for variable, value in pairs) for row in rows)
        assert counter.count([(variable, [value]) for variable, value in pairs]) == wanted


def test_a_circuit_too_wide_to_compile_is_counted():
    assert ao.count(network_of(circuit(1, 300, 2000, 0), 2300), route="search", time_limit=60) == 2**300


@pytest.mark.parametrize("seed", range(10))
def test_annealing_gives_a_valid_tree_with_no_larger_tables(seed):
    problem = encode(contents_of(networks.build(networks.seeded_model(seed, 60, [2, 3, 5], 70, 3, 0.2, 25))))[0]
    first, annealed = (Candidates(problem, Watch()).greedy(steps) for steps in (0, 300_000))
    assert _native.Planner(problem).crossing(annealed.parents) is None
    assert annealed.log2_entries <= first.log2_entries + 1  # moving the root may double a table


@pytest.mark.parametrize("seed", range(6))
def test_a_race_of_many_rounds_has_one_winner_on_any_number_of_threads(seed, monkeypatch):
    monkeypatch.setattr(_race, "_FIRST_STEPS", 20_000)
    net = networks.build(networks.seeded_model(seed, 48, [2], 90, 3, 0))
    found = [ao.compile(net, threads=threads) for threads in (1, 2, 4)]
    assert len({(d.tree, d._compiled.native.to_bytes()) for d in found}) == 1
    assert ao.compile(net, tree=found[0].tree)._compiled.native.to_bytes() == found[0]._compiled.native.to_bytes()
    assert found[0].count() == ao.compile(net, tree="minfill", route="search").count()


def test_totals_are_found_in_less_memory_than_the_diagram_needs():
    net = networks.build(networks.seeded_model(3, 50, [2], 75, 3, 0))
    whole = ao.compile(net)
    with pytest.raises(ao.LimitError, match="memory"):
        ao.compile(net, memory_limit=2, threads=1)
    assert ao.count(net, route="search", memory_limit=2) == whole.count()
    net.factor("v0", [0.25, 3])
    wanted = whole.log10_weight(weights={"v0": [0.25, 3]})
    assert ao.log10_weight(net, route="search", memory_limit=2) == pytest.approx(wanted)


@given(networks.models())
def test_totals_agree_with_brute_force(model):
    assert ao.count(networks.build(model), route="search") == len(oracle.solutions(model))


@given(CLAUSES, st.lists(st.sampled_from(["1", "0", "-1", "0.3", "-0.25", "2"]), min_size=14, max_size=14))
def test_literal_weights_may_be_zero_or_negative(tmp_path_factory, clauses, weights):
    literals = [x for variable in range(1, 8) for x in (-variable, variable)]
    lines = [f"c p weight {literal} {weight} 0" for literal, weight in zip(literals, weights, strict=True)]
    folder = tmp_path_factory.getbasetemp()
    text = "\n".join([f"p cnf 7 {len(clauses)}", *lines, *(" ".join(map(str, [*c, 0])) for c in clauses)])
    (folder / "signed.cnf").write_text(text)
    ao.compile(folder / "signed.cnf").save(folder / "signed.aodd")
    diagram, rows = ao.load(folder / "signed.aodd"), solutions_of(clauses, 7)
    terms = [math.prod(Fraction(weights[2 * v + x]) for v, x in enumerate(row)) for row in rows]
    assert diagram.count() == len(rows)
    if sum(terms) >= 0:
        assert 10 ** diagram.log10_weight() == pytest.approx(float(sum(terms)))
    else:
        with pytest.raises(ao.InputError, match="no logarithm"):
            diagram.log10_weight()
    if any(weight.startswith("-") for weight in weights):
        with pytest.raises(ao.InputError, match="is negative"):
            diagram.marginals()
