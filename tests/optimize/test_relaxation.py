"""Branch-and-cut by itself, dead-end elimination and the gathering of costs, against brute force."""

import math
import random
from functools import partial
from itertools import combinations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aocompile as ao
from aocompile.core import _native
from aocompile.model._encoding import encode
from aocompile.model._network import contents_of
from aocompile.optimize._solving import Solving
from aocompile.runtime._scheduler import Attempt
from aocompile.runtime._watch import limited

seeds = st.integers(0, 10**9)


def table(chance, sizes, scope, numbers):
    return scope, np.reshape(chance.choices(numbers, k=math.prod(sizes[v] for v in scope)), [sizes[v] for v in scope])


def one_entry(chance, sizes, scope, cost):
    costs = np.zeros([sizes[v] for v in scope])
    costs[tuple(chance.randrange(sizes[v]) for v in scope)] = cost
    return scope, costs


def packing(chance, count=13):
    """All values but the last earn something, and conflict. A table may hide that under costs of its rows."""
    sizes = [4, 3, *[2] * (count - 2)]
    most = chance.choice([1, 3, 1000])
    tables = [((v,), np.array([0.0] * (size - 1) + [chance.randint(1, most)])) for v, size in enumerate(sizes)]
    density = chance.uniform(3, 8) / count
    pairs = [pair for pair in combinations(range(len(sizes)), 2) if chance.random() < density]
    for scope in pairs + [tuple(chance.sample(range(len(sizes)), 3)) for _ in range(chance.randrange(count))]:
        costs = np.zeros([sizes[v] for v in scope])
        for _ in range(3):
            costs[tuple(chance.randrange(sizes[v] - 1) for v in scope)] = math.inf
        costs[chance.randrange(len(costs))] += chance.choice([0, 0, 0, 1])
        tables.append((scope, costs))
    return sizes, tables


def spins(chance, count=13):
    sizes, most = [2] * count, chance.choice([1, 100])
    pairs = chance.sample(list(combinations(range(count), 2)), chance.randint(2 * count, count**2 // 3))
    tables = [(pair, chance.randint(-most, most) * np.eye(2)) for pair in pairs]
    return sizes, tables + [table(chance, sizes, pair, range(2)) for pair in pairs[: chance.randrange(4)]]


def clauses(chance, count=12):
    sizes = [3, *[2] * (count - 1)]
    lengths = chance.choices([1, 2, 3, 3, 3, 4], k=chance.randint(3 * count, 6 * count))
    scopes = [tuple(chance.sample(range(count), length)) for length in lengths]
    return sizes, [one_entry(chance, sizes, scope, chance.choice([1, 1, 2, 5, 9, math.inf])) for scope in scopes]


def mixed(chance):
    sizes = chance.choices([1, 2, 2, 3, 3, 4], k=8)
    numbers = chance.choice([[0, 0, 1], range(50), [0, 1, 2, 3, 5, math.inf], [0, 0, math.inf], [0, 1, 2**36]])
    scopes = [tuple(chance.sample(range(8), chance.choice([1, 2, 2, 2, 3]))) for _ in range(chance.randint(10, 24))]
    return sizes, [table(chance, sizes, scope, numbers) for scope in scopes]


def network_of(sizes, tables, *, as_weights=False):
    net = ao.Network()
    variables = [net.variable(f"v{v}", range(size)) for v, size in enumerate(sizes)]
    for scope, costs in tables:
        if as_weights:
            net.factor([variables[v] for v in scope], np.exp(-costs / 100))
        else:
            net.cost([variables[v] for v in scope], [c if c == math.inf else int(c) for c in costs.flat])
    return net


def totals(sizes, tables):
    rows = np.indices(sizes)
    return sum(costs[tuple(rows[v] for v in scope)] for scope, costs in tables)


def by_cuts_alone(net, **options):
    def searches(contest, _parents, _options, watch):
        return [Attempt(partial(contest.search_with_cuts, watch.memory))]

    with patch.dict(Solving.run.__globals__, searches=searches):
        return ao.optimize(net, method="search", local_search=False, time_limit=20, **options)


def check(solve, net, optimum):
    if optimum == math.inf:
        pytest.raises(ao.NoSolutionError, solve, net)
        return
    reports = []
    best = solve(net, callback=reports.append)
    assert best.optimal and best.cost == optimum
    assert all(report.bound <= optimum for report in reports)


@pytest.mark.parametrize("family", [packing, spins, clauses, mixed])
@settings(max_examples=max(25, settings.default.max_examples // 4))
@given(seeds)
def test_cuts_lose_no_optimum(family, seed):
    sizes, tables = family(random.Random(seed))
    check(by_cuts_alone, network_of(sizes, tables), totals(sizes, tables).min())


@pytest.mark.parametrize(("family", "count"), [(packing, 40), (spins, 19), (clauses, 24)])
@settings(max_examples=8)
@given(seeds)
def test_cuts_agree_with_mini_buckets_where_they_have_to_branch(family, count, seed):
    net = network_of(*family(random.Random(seed), count))
    try:
        optimum = ao.optimize(net, bound="mini-buckets", tree="minfill").cost
    except ao.NoSolutionError:
        optimum = math.inf
    check(by_cuts_alone, net, optimum)


@pytest.mark.parametrize("family", [packing, spins])
@settings(max_examples=15)
@given(seeds)
def test_cuts_with_weights_and_a_given_value(family, seed):
    sizes, tables = family(random.Random(seed))
    best = by_cuts_alone(network_of(sizes, tables, as_weights=True), given={"v0": 1})
    assert best.optimal
    assert best.log10_weight == pytest.approx(-totals(sizes, tables)[1].min() / 100 / math.log(10), abs=1e-9)


@settings(max_examples=25)
@given(seeds)
def test_cuts_on_clauses_too_long_for_tables(tmp_path_factory, seed):
    chance, rows = random.Random(seed), np.indices([2] * 14)
    best, total, lines = chance.choices([0, 1], k=14), np.zeros([2] * 14), []
    weights = [chance.randint(1, 4) for _ in range(14)] + chance.choices([2, 7, math.inf], k=8)
    scopes = [[v] for v in range(14)] + [chance.sample(range(14), 13) for _ in range(8)]
    for weight, scope in zip(weights, scopes, strict=True):
        true = [best[v] ^ (len(scope) > 1 and chance.random() < 0.95) for v in scope]
        total[np.all([rows[v] != own for v, own in zip(scope, true, strict=True)], axis=0)] += weight
        literals = [v + 1 if own else -v - 1 for v, own in zip(scope, true, strict=True)]
        lines.append(f"{'h' if weight == math.inf else weight} {' '.join(map(str, literals))} 0\n")
    path = tmp_path_factory.getbasetemp() / "long.wcnf"
    path.write_text("".join(lines))
    check(by_cuts_alone, ao.read(path), total.min())


@pytest.mark.parametrize(("size", "step", "most"), [(40, range(1, 40), 1), (41, (1, 2), 13)])
def test_cliques_and_odd_rings_of_conflicts_need_little_search(size, step, most):
    pairs = {tuple(sorted((v, (v + ahead) % size))) for v in range(size) for ahead in step}
    tables = [(pair, np.array([[0, 0], [0, math.inf]])) for pair in pairs]
    best = by_cuts_alone(network_of([2] * size, tables + [((v,), np.array([0, -10])) for v in range(size)]))
    assert best.optimal and best.cost == -10 * most and best.nodes < size


@settings(max_examples=60)
@given(seeds)
def test_dominated_values_leave_an_optimum(seed):
    """Some values are dear by themselves, by about what their tables could make up for."""
    chance, sizes = random.Random(seed), [5, 5, 4, 4, 3, 3]
    numbers = chance.choice([range(2), range(4), [*range(3)] * 8 + [math.inf]])
    tables = [table(chance, sizes, scope, numbers) for scope in [*combinations(range(6), 2), (5, 0, 2)]]
    tables += [table(chance, sizes, (v,), range(chance.choice([3, 15]))) for v in range(6)]
    check(partial(ao.optimize, method="search"), network_of(sizes, tables), totals(sizes, tables).min())


def test_dominance_alone_settles_a_network_of_clear_favourites():
    chance, sizes = random.Random(1), [6] * 12
    tables = [table(chance, sizes, pair, range(3)) for pair in combinations(range(12), 2)]
    tables += [((v,), np.array([0, 30, 30, 30, 30, 30])) for v in range(12)]
    problem, scale = encode(contents_of(network_of(sizes, tables)))
    with limited(None, None, None) as watch:
        contest = watch.run(_native.open_contest(problem, 1, 0, True, False, watch.memory))
    assert scale.number(contest.lower) == sum(costs.flat[0] for _, costs in tables)


@settings(max_examples=2)
@given(seeds)
def test_gathered_costs_keep_the_optimum_of_a_strip(seed):
    """The strip is long enough that the search starts again from gathered costs. It is checked column by column."""
    chance, height, length, size = random.Random(seed), 4, 250, 4
    columns = np.array(list(product(range(size), repeat=height)))
    apart = 700 * (1 - np.eye(size))
    apart[0, -1] = math.inf
    sizes, tables, least = [size] * (height * length), [], np.zeros(len(columns))
    between = sum(apart[np.ix_(columns[:, row], columns[:, row])] for row in range(height))
    for start in range(0, len(sizes), height):
        own = [table(chance, sizes, (start + row,), range(1000)) for row in range(height)]
        own += [((start + row, start + row + 1), apart) for row in range(height - 1)]
        if start:
            tables += [((start + row - height, start + row), apart) for row in range(height)]
            least = (least[:, None] + between).min(axis=0)
        least += sum(costs[tuple(columns[:, v - start] for v in scope)] for scope, costs in own)
        tables += own
    net, reports = network_of(sizes, tables), []

    def near_enough(report):
        reports.append(report)
        if report.bound > 0.999 * least.min():
            raise KeyboardInterrupt

    ao.optimize(net, bound="edac", local_search=False, time_limit=20, callback=near_enough)
    assert all(report.bound <= least.min() <= report.cost for report in reports)
    assert reports[-1].bound > 0.999 * least.min()
