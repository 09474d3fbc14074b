"""Counts of Boolean clauses, whole and projected. Each simplification and each search is held to a truth table."""

import json
import math
import random
from array import array
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aocompile as ao
from aocompile.cli import main
from aocompile.compiler import _race
from aocompile.core import _native
from aocompile.runtime._watch import Watch
from aocompile.totals import _clausal
from aocompile.totals._counters import planned
from aocompile.totals._reducing import reduced, restated

STRATEGIES = list(_native.Strategy)


def gate(chance, output, inputs):
    """The clauses of a conjunction, a parity or any other function."""
    kind = chance.randrange(3)
    if kind == 0:
        return [[-output, x] for x in inputs] + [[output, *(-x for x in inputs)]]
    rows = list(product([1, -1], repeat=len(inputs)))
    signs = [math.prod(row) if kind == 1 else chance.choice([1, -1]) for row in rows]
    return [
        [s * output, *(own * x for own, x in zip(row, inputs, strict=True))] for row, s in zip(rows, signs, strict=True)
    ]


def mixed(seed, size):
    """Gates, some of which lack a clause, and random clauses, from few to too many."""
    chance, clauses = random.Random(seed), []

    def literals(among, count):
        return [chance.choice([x, -x]) for x in chance.sample(among, min(count, len(among)))]

    names, gates = chance.sample(range(1, size + 1), size), chance.random()
    for place in range(2, size):
        if chance.random() < gates:
            own = gate(chance, names[place], literals(names[:place], chance.choice([1, 2, 2, 3])))
            clauses += own[chance.random() < 0.2 :]
    more = int(size * chance.choice([0.2, 1, 2, 4]) * (1.1 - gates))
    return clauses + [literals(names, chance.choice([2, 3, 3, 3, 3, 4, 6])) for _ in range(more)]


@st.composite
def cases(draw):
    size = draw(st.sampled_from([3, 7, 12, 16]))
    literal = st.integers(-size, size).filter(bool)
    clauses = mixed(draw(st.integers()), size) + draw(st.lists(st.lists(literal, min_size=1, max_size=3), max_size=2))
    hidden = draw(st.sets(st.integers(0, size - 1)) | st.integers(0, size).map(range) | st.just(()))
    return clauses, size, [variable for variable in range(size) if variable not in hidden]


def rows_of(clauses, size):
    rows = np.arange(2**size)
    for clause in clauses:
        rows = rows[np.any([(rows >> abs(x) - 1) % 2 == (x > 0) for x in clause], axis=0)]
    return rows


def projected_rows(clauses, size, shown):
    return np.unique(rows_of(clauses, size) & sum(1 << variable for variable in shown))


def projection_of(clauses, size, shown):
    problem = _native.Problem([2] * size)
    problem.add_clauses(array("i", [x for clause in clauses for x in (*clause, 0)]))
    return restated(_native.projection_of(problem, shown), problem, Watch())


def counted(own, strategy, cache_bytes=2**20):
    watch = Watch()
    return int(watch.run(own.count(planned(own, 0, watch).plan.parents, strategy, cache_bytes, watch.memory)))


def dimacs(folder, clauses, size, *notes):
    lines = [f"p cnf {size} {len(clauses)}", *notes, *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
    (path := folder / "clauses.cnf").write_text("\n".join(lines) + "\n")
    return path


def network_of(clauses, size):
    net = ao.Network()
    for number in range(1, size + 1):
        net.boolean(str(number))
    for clause in clauses:
        net.clause({str(abs(x)): {y > 0 for y in clause if abs(y) == abs(x)} for x in clause})
    return net


@given(cases(), st.sampled_from([0, 2**20]))
def test_each_search_gives_the_count(case, cache_bytes):
    own = projection_of(*case)
    assert {counted(own, strategy, cache_bytes) for strategy in STRATEGIES} == {len(projected_rows(*case))}


@given(
    cases(),
    st.lists(
        st.tuples(st.sampled_from([0, 4, 50]), st.booleans(), st.booleans(), st.integers(0, 3)), min_size=1, max_size=3
    ),
)
def test_any_sequence_of_simplifications_keeps_the_count(case, rounds):
    own, watch, wanted = projection_of(*case), Watch(), len(projected_rows(*case))
    for growth, widens, unblocks, more in rounds:
        if more == 3:
            own = restated(own, watch.run(own.problem.vivify(10**6, watch.memory)), watch)
        if more:
            own = watch.run(own.with_defined(10**6 * (more - 1), watch.memory))
        own = watch.run(own.resolved(growth, widens, unblocks, 10**6, watch.memory))
        assert {counted(own, strategy) for strategy in STRATEGIES} == {wanted}


@given(cases(), st.integers(0, 400))
def test_resolving_may_stop_at_any_step(case, effort):
    watch = Watch()
    own = watch.run(projection_of(*case).resolved(4, True, True, effort, watch.memory))
    assert counted(own, STRATEGIES[0]) == len(projected_rows(*case))


@given(cases(), st.data())
def test_every_stage_gives_the_count_under_what_is_given(case, data):
    (clauses, size, shown), literal = case, data.draw(st.integers(1, 3)) * data.draw(st.sampled_from([1, -1]))
    with pytest.MonkeyPatch.context() as patch:
        for name in data.draw(st.sampled_from([(), ("_OPENING",), ("_OPENING", "_BEFORE_THE_RACE")])):
            patch.setattr(_clausal, name, 0)
        names, threads = [str(variable + 1) for variable in shown], data.draw(st.integers(1, 2))
        found = ao.count(network_of(clauses, size), {str(abs(literal)): literal > 0}, project=names, threads=threads)
    assert found == len(projected_rows([*clauses, [literal]], size, shown))


@settings(max_examples=min(settings().max_examples, 30))
@given(cases(), st.integers())
def test_removing_variables_keeps_weights_and_projections(tmp_path_factory, case, seed):
    (clauses, size, shown), chance = case, random.Random(seed)
    weights = {x: (chance.randint(1, 9), chance.randint(1, 9)) for x in shown if chance.random() < 0.4}
    notes = [f"c p weight {sign * (x + 1)} {own[sign > 0]} 0" for x, own in weights.items() for sign in (1, -1)]
    net = ao.read(dimacs(tmp_path_factory.getbasetemp(), clauses, size, *notes))

    def total(rows):
        return sum(math.prod(own[row >> x & 1] for x, own in weights.items()) for row in rows.tolist())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_race.Entrant, "run", after_the_first_level(_race.Entrant.run))
        diagram = ao.compile(net, project=[str(variable + 1) for variable in shown], threads=1)
    assert 10 ** diagram.log10_weight() == pytest.approx(total(projected_rows(*case)))
    assert 10 ** ao.log10_weight(net, route="tables") == pytest.approx(total(rows_of(clauses, size)))


def after_the_first_level(run):
    """So that the race does not end before it has narrowed the problem."""
    return lambda entrant, level: run(entrant, level) if level else None


@pytest.mark.parametrize("seed", range(6))
def test_searches_that_learn_and_look_ahead_agree_with_the_diagram(seed):
    chance, size = random.Random(seed), 60
    clauses = [[chance.choice([x, -x]) for x in chance.sample(range(1, size + 1), 3)] for _ in range(205 + 10 * seed)]
    shown = range(size if seed % 2 else 25)
    wanted = ao.compile(network_of(clauses, size)).project([str(x + 1) for x in shown]).count()
    own = projection_of(clauses, size, list(shown))
    for form in (own, reduced(own, Watch(), widens=True)):
        assert {counted(form, strategy) for strategy in STRATEGIES} == {wanted}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_counts_past_a_word_are_exact(strategy):
    before, paths = 1, 1  # the independent sets of a path are counted by Fibonacci numbers
    for _ in range(150):
        before, paths = paths, before + paths
    clauses = [[-x, -x - 1] for x in range(1, 300) if x != 150]
    assert counted(projection_of(clauses, 400, None), strategy) == paths**2 * 2**100


def test_the_solver_finds_a_definition_that_no_gate_shows():
    """3 equals 1, but only by way of 2, which may be anything."""
    own, watch = projection_of([[2, -1, 3], [2, 1, -3], [-2, -1, 3], [-2, 1, -3]], 3, [0]), Watch()
    assert [watch.run(own.with_defined(effort, watch.memory)).visible() for effort in (0, 10**6)] == [[0], [0, 2]]


@pytest.mark.parametrize(("clause", "left"), [([3, 4], [3, 3]), ([3, 4, 5], [5, 4])])
def test_a_gate_that_would_widen_the_graph_goes_only_if_it_may(clause, left):
    own, watch = projection_of([[-3, 1], [-3, 2], [3, -1, -2], clause], 5, None), Watch()
    assert [watch.run(own.resolved(0, widens, False, 10**6, watch.memory)).size for widens in (False, True)] == left


def test_a_backbone_starts_the_count_again(monkeypatch):
    """Five pigeons do not fit four holes, so the switch that would release them is on."""
    holes = [[-1 - 4 * a - hole, -1 - 4 * b - hole] for hole in range(4) for a, b in combinations(range(5), 2)]
    clauses = holes + [[21, *range(1 + 4 * a, 5 + 4 * a)] for a in range(5)]
    monkeypatch.setattr(_clausal, "reduced", lambda own, *_, **__: own)
    monkeypatch.setattr(_clausal.Counters, "attempts", property(lambda _: []))
    venue = _clausal.Venue(1, Watch())
    smaller = _clausal._in_earnest(projection_of(clauses, 21, None), venue, seeks_backbone=True)
    assert (smaller.size, counted(smaller, STRATEGIES[0])) == (20, 6**4)


def test_a_projection_of_other_constraints_is_counted():
    net = ao.Network()
    x, y = net.variable("x", range(5)), net.variable("y", range(5))
    net.require(x + y >= 6)
    assert (ao.count(net, project=["x"]), ao.count(net, {"y": 3}, project=["x"]), ao.count(net, project=[])) == (
        3,
        2,
        1,
    )


def test_a_checkpoint_is_refused_with_a_projection(tmp_path):
    with pytest.raises(ao.InputError, match="checkpoint does not go with a projection"):
        ao.count(network_of([[1, 2]], 2), project=["1"], checkpoint=tmp_path)


@pytest.mark.parametrize(
    ("flags", "count"), [([], 3), (["--given", "3=true"], 1), (["--no-projection"], 4), (["--route", "search"], 3)]
)
def test_the_command_applies_a_files_projection(tmp_path, capsys, flags, count):
    path = dimacs(tmp_path, [[1, 2], [-3, 1], [-3, 2]], 3, "c p show 1 2 0")
    assert main(["count", str(path), "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out) == {"count": str(count)}


def test_a_search_hands_over_a_count_past_a_word():
    assert ao.count(network_of([[1, 2]], 100)) == 3 * 2**98


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_part_of_only_defined_variables_may_have_no_solution(strategy):
    # Variable 1 makes all the others false. Without it, each pair has no solution, which propagation does not show.
    clauses = [[-1, -other] for other in range(2, 8)]
    clauses += [[1, a * first, b * (first + 1)] for first in (2, 4, 6) for a, b in product([1, -1], repeat=2)]
    watch = Watch()
    own = watch.run(projection_of(clauses, 7, [0]).with_defined(10**6, watch.memory))
    assert not own.hidden
    assert counted(own, strategy) == 1


def test_a_checkpoint_is_of_the_clauses_as_they_were_stated(tmp_path, monkeypatch):
    monkeypatch.setattr(_clausal, "_OPENING", 0)
    clauses = [[-1, 2], [-1, 3], [1, -2, -3], [1, 4, 5], [2, -4, 6], [-3, -5, -6]]
    net, wanted = network_of(clauses, 7), len(rows_of(clauses, 7))
    assert ao.count(net, route="tables", checkpoint=tmp_path) == wanted
    assert ao.count(net, checkpoint=tmp_path) == wanted
