"""Joint posteriors, and soft evidence in batches and in marginal MAP."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product

import networks
import oracle
import pytest
from clusters import local_cluster
from hypothesis import given, settings
from hypothesis import strategies as st

import aocompile as ao

NUMBERS = [1, 0.5, 0.1, 3, 0, 1e-200, Fraction(1, 10**400)]


def soft(model):
    return st.none() | networks.per_value(model, NUMBERS)


def question(data, model):
    names = data.draw(st.lists(st.sampled_from(list(model.domains)), max_size=4, unique=True))
    seen, weights = data.draw(networks.givens(model)), data.draw(soft(model))
    sums = Counter()
    for row, weight in oracle.weights(model, seen, weights).items():
        sums[tuple(row[list(model.domains).index(name)] for name in names)] += weight
    return names, seen, weights, sums


@given(networks.compiled(), st.data())
def test_joint(case, data):
    model, diagram = case
    names, seen, weights, sums = question(data, model)
    if not sums:
        with pytest.raises(ao.NoSolutionError):
            diagram.joint(names, seen, weights=weights)
        return
    found = diagram.joint(names, seen, weights=weights)
    assert list(found) == list(product(*map(model.domains.get, names)))
    assert found == pytest.approx({row: float(sums[row] / sums.total()) for row in found}, rel=1e-8, abs=1e-180)


def test_joint_refuses_what_it_cannot_order_or_hold():
    net = ao.Network()
    names = [net.boolean(f"x{n}").name for n in range(80)]
    with pytest.raises(ao.LimitError, match="fewer variables"):
        ao.compile(net).joint(names)
    with pytest.raises(ao.InputError, match="not as a set"):
        ao.compile(net).joint({"x0", "x1"})


@given(networks.compiled(("factors", "constraints")), st.data())
def test_marginal_map_with_weights(case, data):
    model, diagram = case
    names, seen, weights, sums = question(data, model)
    if not sums:
        with pytest.raises(ao.NoSolutionError):
            diagram.marginal_map(names, seen, weights=weights)
        return
    found, most = diagram.marginal_map(names, seen, weights=weights), max(sums.values())
    assert float(sums[tuple(map(found.values.get, names))] / most) == pytest.approx(1)
    assert found.log10_weight == pytest.approx(oracle.log10(most), abs=1e-8)
    assert found.probability == pytest.approx(float(most / sums.total()))


@settings(max_examples=80)
@given(networks.compiled(), st.data(), st.booleans(), st.sampled_from([1, 40]))
def test_batch_with_weights(case, data, shared, repeats):
    model, diagram = case
    rows = [data.draw(networks.givens(model)) for _ in range(2)]
    each = [data.draw(soft(model))] * 2 if shared else [data.draw(soft(model)) for _ in rows]
    batch = diagram.batch(rows * repeats, weights=each[0] if shared else each * repeats)
    logs, marginals = batch.log10_weight(), batch.marginals()
    for row in (-2, -1):
        weights = oracle.weights(model, rows[row], each[row])
        assert logs[row] == pytest.approx(oracle.log10(sum(weights.values())), abs=1e-8)
        expected = oracle.marginals(model, rows[row], each[row])
        assert marginals[row] == (expected and {name: pytest.approx(own) for name, own in expected.items()})
        assert batch.count()[row] == len(oracle.solutions(model, rows[row]))
        if model.kind != "costs":
            best = batch.best()[row]
            assert (best is None) == (not weights)
            assert best is None or float(weights[model.row(best.assignment)] / max(weights.values())) == pytest.approx(
                1
            )


def test_bad_weights_in_a_batch():
    net = ao.Network()
    net.boolean("a")
    diagram, weights = ao.compile(net), [{"a": 3}, {"a": -1}]
    with pytest.raises(ao.InputError, match="row 1: the weights of 'a'"):
        diagram.batch([{}, {}], weights=weights)
    with pytest.raises(ao.InputError, match="each of the 3"):
        diagram.batch([{}, {}, {}], weights=weights)
    marked = diagram.batch([{}, {}], weights=weights, mark_bad_rows=True)
    assert list(marked.errors) == [1]
    assert marked.log10_weight().tolist() == pytest.approx([math.log10(4), math.nan], nan_ok=True)


@pytest.mark.parametrize("shared", [True, False])
def test_weights_reach_the_workers(shared, tmp_path):
    distributed = pytest.importorskip("distributed")
    net = ao.Network()
    net.factor([net.boolean("a")], [1, 2])
    numbers = [3] * 70 if shared else range(70)
    weights = {"a": 3} if shared else [{"a": number} for number in numbers]
    with (
        local_cluster(tmp_path, 1, processes=False) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        batch = ao.compile(net).batch([{}] * 70, weights=weights, client=client)
        assert (10 ** batch.log10_weight()).tolist() == pytest.approx([1 + 2 * number for number in numbers])
        assert [best.assignment["a"] for best in batch.best()] == [number > 0 for number in numbers]
