"""Compiles that are long enough for helper threads, for trials of learning, and for every phase of the race."""

import itertools
import math
import pickle

import networks
import pytest

import aocompile as ao
from aocompile.compiler import _entrants, _race
from aocompile.core import _native
from aocompile.model._encoding import encode
from aocompile.model._network import contents_of
from aocompile.runtime._watch import Watch
from aocompile.trees import _candidates
from aocompile.trees._candidates import Candidates
from aocompile.trees._selection import Selection

ROUTES = ("search", "elimination")


def clauses(seed, variables=44, count=66):
    return networks.seeded_model(seed, variables, [2], count, 3, 0)


def with_near_weights(net):
    """Products of these weights meet in many orders, and differ in their last digits."""
    names = list(net.variables)
    for number, pair in enumerate(zip(names, names[1:], strict=False)):
        net.factor(list(pair), [[0.1 * x * y * (1 + number % 3) for y in (0.7, 1.1)] for x in (0.3, 1 / 3)])
    return net


def searched(problem, parents, learning=None):
    watch = Watch()
    task = _native.compile(problem, parents, True, True, watch.memory, learning)
    return watch.run(task), task.steps


@pytest.mark.parametrize("form", ["factored", "classic"])
@pytest.mark.parametrize("weighted", [False, True])
def test_one_tree_gives_one_file_by_both_routes_on_any_threads(weighted, form):
    net = networks.build(networks.seeded_model(2, 70, [2], 100, 3, 0, 20))
    net = with_near_weights(net) if weighted else net
    found = [ao.compile(net, "minfill", form, route=route, threads=count) for route in ROUTES for count in (1, 2, 7)]
    assert found[0].size.nodes > 2000
    assert len(set(map(pickle.dumps, found))) == 1


@pytest.mark.parametrize("route", ROUTES)
def test_a_team_under_a_memory_limit_gives_the_right_diagram_or_a_limit_error(route, monkeypatch):
    monkeypatch.setattr(_entrants, "_BYTES_A_THREAD", 0)
    net = networks.build(clauses(3, 50, 75))
    whole, outcomes = pickle.dumps(ao.compile(net, "minfill", threads=1)), set()
    for megabytes in (1, 3, 6, 12, 200):
        try:
            outcomes.add(pickle.dumps(ao.compile(net, "minfill", route=route, threads=3, memory_limit=megabytes)))
        except ao.LimitError:
            outcomes.add(None)
    assert outcomes == {None, whole}


@pytest.mark.parametrize(("variables", "count"), [(56, 84), (110, 390)])
def test_switching_learning_midway_changes_nothing(variables, count):
    problem = encode(contents_of(networks.build(clauses(1, variables, count))))[0]
    parents = Candidates(problem, Watch()).greedy(0).parents
    (either, steps), (on, steps_on), (off, _) = (searched(problem, parents, way) for way in (None, True, False))
    assert steps != steps_on  # so it did switch
    assert either.to_bytes() == on.to_bytes() == off.to_bytes()


@pytest.mark.parametrize("seed", range(3))
def test_a_forecast_is_near_the_steps_of_the_search(seed):
    problem, watch = encode(contents_of(networks.build(clauses(seed))))[0], Watch()
    parents = Candidates(problem, watch).greedy(0).parents
    steps = searched(problem, parents, True)[1]
    assert steps / 5 < watch.run(_native.forecast(problem, parents, steps // 2, watch.memory)) < 2 * steps
    assert watch.run(_native.forecast(problem, parents, 100, watch.memory)) == math.inf


def test_breeding_finds_a_tree_for_a_shorter_search():
    problem, watch = encode(contents_of(networks.build(clauses(4, 48, 60))))[0], Watch()
    trees = Candidates(problem, watch)
    selection, first = Selection(problem, trees, 2, watch), trees.plan(list(range(48)))
    selection.begin(first, 2_000_000)
    for steps in (2_000_000, 4_000_000, 8_000_000):
        selection.improve(steps)
    assert _native.Planner(problem).crossing(selection.best.parents) is None
    assert 2 * searched(problem, selection.best.parents)[1] < searched(problem, first.parents)[1]


@pytest.mark.parametrize("route", ["auto", "search"])
@pytest.mark.parametrize("seed", range(3))
def test_a_race_that_breeds_has_one_winner_on_any_number_of_threads(seed, route, monkeypatch):
    rounds, improve = [], Selection.improve
    monkeypatch.setattr(Selection, "improve", lambda self, steps: rounds.append(improve(self, steps)))
    monkeypatch.setattr(_race, "_FIRST_STEPS", 40_000)
    monkeypatch.setattr(_race, "SMALL_TABLES", 0)
    net = networks.build(clauses(seed, 54, 82))
    found = [ao.compile(net, route=route, threads=threads) for threads in (1, 2, 4)]
    assert rounds
    assert len(set(map(pickle.dumps, found))) == 1
    assert found[0].count() == ao.compile(net, "minfill", route="search").count()


@pytest.mark.parametrize("seed", range(3))
def test_a_hopelessly_wide_race_breeds_nothing_and_has_one_winner(seed, monkeypatch):
    levels, opening_round = [], _race._Field._opening_round
    monkeypatch.setattr(_race._Field, "_opening_round", lambda *own: (levels.append(own[-1]), opening_round(*own)))
    monkeypatch.delattr(Selection, "begin")
    monkeypatch.setattr(_race, "_FIRST_STEPS", 10_000)
    monkeypatch.setattr(_candidates, "_HOPELESS_WIDTH", 0)
    net = networks.build(clauses(seed, 54, 82))
    found = [ao.compile(net, route="search", threads=threads) for threads in (1, 2, 4)]
    assert _race._BREEDING_LEVELS[0] in levels
    assert len(set(map(pickle.dumps, found))) == 1
    assert found[0].count() == ao.count(net, route="tables")


def test_one_long_clause_does_not_make_the_trees_hopeless():
    net = ao.Network()
    names = [net.boolean(f"x{number}").name for number in range(300)]
    net.clause(dict.fromkeys(names, True))
    trees = Candidates(encode(contents_of(net))[0], Watch())
    assert trees.greedy(1000).width == 299
    assert not trees.are_hopeless


def grid_parity(side, odd):
    """Each vertex of a grid has an even number of chosen edges, but for ``odd`` of them. Learning is lost on it."""
    net, edges = ao.Network(), {}
    for row, column in itertools.product(range(side), repeat=2):
        for other in ((row + 1, column), (row, column + 1)):
            if max(other) < side:
                net.boolean(name := f"{row} {column} {other}")
                for end in ((row, column), other):
                    edges.setdefault(end, []).append(name)
    for number, names in enumerate(edges.values()):
        for values in itertools.product((False, True), repeat=len(names)):
            if sum(values) % 2 != (number < odd):
                net.clause({name: not value for name, value in zip(names, values, strict=True)})
    return net


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("tree", "route"), [("auto", "auto"), ("minfill", "search")])
@pytest.mark.parametrize(("odd", "count"), [(1, 0), (2, 2**81)])
def test_a_solver_that_is_stuck_does_not_hold_up_the_compile(odd, count, tree, route, threads):
    assert ao.compile(grid_parity(10, odd), tree, route=route, threads=threads, time_limit=900).count() == count


def test_a_survey_gives_up_with_its_solver():
    problem, watch = encode(contents_of(grid_parity(12, 1)))[0], Watch(time_limit=900)
    parents = Candidates(problem, watch).greedy(0).parents
    assert watch.run(_native.forecast(problem, parents, 300_000, watch.memory)) == math.inf


def test_any_number_of_threads_may_be_asked_for():
    assert ao.compile(grid_parity(3, 0), "minfill", threads=2**70).count() == 2**4
