"""Covering samples against the interactions of all solutions, listed one by one."""

import contextlib
import functools
import random
from itertools import combinations, product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from networks import build, givens, models, seeded_model
from oracle import Model, Part, solutions

import aocompile as ao

strengths = st.sampled_from([2, 3, 1, 4])


def held(rows, places, strength):
    """A cell that is ``...`` is blank."""
    found = (
        combinations([(p, row[p]) for p in places if row[p] is not ...], min(strength, len(places))) for row in rows
    )
    return set().union(*found)


def can_cover(wanted, options, count):
    if not wanted or count <= 0:
        return not wanted and count >= 0
    if len(wanted) > count * max(len(own & wanted) for own in options):
        return False
    rarest = min(wanted, key=lambda each: sum(each in own for own in options))
    return any(can_cover(wanted - own, options, count - 1) for own in options if rarest in own)


def check_figures(sample, rows, valid, places, strength):
    possible, covered = held(valid, places, strength), held(rows, places, strength)
    assert (sample.covered, sample.interactions) == (len(covered), len(possible))
    assert sample.complete == (covered == possible) == (not sample.missing)
    missing = {tuple((sample.variables.index(name), x) for name, x in own.items()) for own in sample.missing}
    assert missing <= possible - covered and len(missing) == len(sample.missing)


@given(models(), strengths, st.booleans(), st.data())
def test_samples_are_valid_and_complete(model, strength, compiled, data):
    names, wishes = list(model.domains), data.draw(st.just({}) | givens(model))
    over = data.draw(st.none() | st.lists(st.sampled_from(names), min_size=1, unique=True))
    source, valid = ao.compile(build(model)) if compiled else build(model), solutions(model, wishes)
    if not valid:
        with pytest.raises(ao.NoSolutionError):
            ao.cover(source, strength, over=over, given=wishes)
        return
    sample = ao.cover(source, strength, over=over, given=wishes)
    assert set(map(model.row, sample)) <= set(valid)
    assert sample.complete and sample.lower_bound <= len(sample)
    check_figures(sample, sample.rows, valid, sorted(map(names.index, over or names)), strength)


@settings(max_examples=40)
@given(models(["constraints"]), strengths, st.integers(0, 2))
def test_no_sample_is_below_the_bound(model, strength, keep):
    valid, places = list(solutions(model)), range(len(model.domains))
    assume(0 < len(valid) <= 24)
    sample = ao.cover(build(model), strength, rows=valid[:keep])
    wanted = held(valid, places, strength) - held(valid[:keep], places, strength)
    options = [held([row], places, strength) for row in valid]
    assert not can_cover(wanted, options, sample.lower_bound - len(valid[:keep]) - 1)


@pytest.mark.filterwarnings("ignore::aocompile.InputWarning")
@given(models(), strengths, st.booleans(), st.booleans(), st.data())
def test_own_rows(model, strength, measure, compiled, data):
    assume(valid := solutions(model))
    rows = data.draw(st.lists(st.tuples(*(st.sampled_from([*own, ...]) for own in model.domains.values())), max_size=6))
    stated = [{name: x for name, x in zip(model.domains, row, strict=True) if x is not ...} for row in rows]
    sample = ao.cover(ao.compile(build(model)) if compiled else build(model), strength, rows=stated, measure=measure)
    good = [place for place, own in enumerate(stated) if solutions(model, own)]
    assert sorted([*good, *sample.invalid]) == list(range(len(rows))) and all(sample.invalid.values())
    assert all(stated[place].items() <= sample[at].items() for at, place in enumerate(good))
    assert len(sample) == len(good) if measure else sample.complete and set(sample.rows) <= set(valid)
    counted = [rows[place] for place in good] if measure else sample.rows
    check_figures(sample, counted, valid, range(len(model.domains)), strength)


@settings(max_examples=50)
@given(models(["constraints"]), strengths, st.integers(1, 12))
def test_a_cap_puts_most_first(model, strength, cap):
    assume(valid := solutions(model))
    sample, places = ao.cover(build(model), strength, max_rows=cap), range(len(model.domains))
    assert len(sample) <= cap and set(sample.rows) <= set(valid) and (sample.complete or len(sample) == cap)
    check_figures(sample, sample.rows, valid, places, strength)
    totals = [len(held(sample.rows[:count], places, strength)) for count in range(len(sample) + 1)]
    gains = [totals[count + 1] - totals[count] for count in range(len(sample))]
    assert gains == sorted(gains, reverse=True)


@pytest.mark.parametrize("seed", range(6))
def test_rows_stay_valid_through_a_long_search(seed):
    model = seeded_model(seed, 8, (2, 3), 7, 3, 0.25)
    chance = random.Random(seed)
    scopes = [tuple(chance.sample(list(model.domains), 3)) for _ in range(3)]
    clauses = [Part("clause", own, tuple({chance.choice(model.domains[x])} for x in own)) for own in scopes]
    model = Model(model.domains, model.parts + clauses[: seed % 4])
    valid, source = solutions(model), ao.compile(build(model)) if seed % 3 == 2 else build(model)
    sample = ao.cover(source, 2 + seed % 2, seed=seed)
    assert sample.complete and set(sample.rows) <= set(valid)
    check_figures(sample, sample.rows, valid, range(8), 2 + seed % 2)


def free(count, size):
    return build(Model({f"x{number}": tuple(range(size)) for number in range(count)}))


@pytest.mark.parametrize(
    ("count", "size", "strength", "least"), [(4, 3, 2, 9), (10, 2, 2, 6), (4, 2, 3, 8), (5, 4, 2, 16)]
)
def test_the_known_smallest_arrays_are_found(count, size, strength, least):
    assert len(ao.cover(free(count, size), strength)) == least


def test_a_seed_repeats():
    one, same, other = (ao.cover(free(6, 3), seed=seed).rows for seed in (1, 1, 2))
    assert one == same != other


def test_forced_and_equivalent_variables_take_no_memory():
    net = ao.Network()
    flags = [net.boolean(f"x{number}") for number in range(600)]
    for number, flag in enumerate(flags[3:], 3):
        net.require(flag if number >= 300 else flag == flags[number % 3])
    sample = ao.cover(net, 4, memory_limit=20)
    assert sample.optimal and len(sample) == 8 and sample.interactions > 600 * 599 * 598 * 597 // 24


def test_too_many_interactions_are_refused_with_their_number():
    with pytest.raises(ao.LimitError, match="up to 39,212,250,000 interactions"):
        ao.cover(free(100, 10), 4, memory_limit=1000)


def test_an_interrupted_sample_is_not_called_complete():
    def interrupt(seconds, progress):
        if progress.stage == "covering" and progress.seconds > seconds:
            raise KeyboardInterrupt

    sample = ()
    for seconds in (0.5, 2, 8, 32):  # before the first row, the interrupt comes through
        with contextlib.suppress(KeyboardInterrupt):
            sample = ao.cover(free(14, 12), 4, progress=functools.partial(interrupt, seconds), memory_limit=1000)
            break
    assert len(sample) and sample.interactions is None and not sample.complete and "incomplete" in repr(sample)


def test_reasons():
    net = ao.Network()
    x, y = net.variable("x", range(3)), net.variable("y", range(3))
    net.require(x < y, name="order")
    rows = [{"x": 1, "y": 1}, {"x": 0, "y": 1}, {"x": 7}, {"x": 2}]
    invalid = ao.cover(net, rows=rows, measure=True).invalid
    assert list(invalid) == [0, 2, 3] and "breaks order" in invalid[0][0] and "no value 7" in invalid[2][0]
    assert ao.cover(ao.compile(net), rows=rows, measure=True).invalid[3] == ["no solution has x=2"]
    with pytest.warns(ao.InputWarning, match=r"3 in all. rows\[0\]"):
        assert ao.cover(net, rows=rows).rows[0] == (0, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strength": 5}, "at most 4"),
        ({"strength": 0}, "at least 1"),
        ({"over": ["x9"]}, "no variable 'x9'"),
        ({"over": []}, "no variables to cover"),
        ({"measure": True}, "no rows to measure"),
        ({"max_rows": 0}, "at least 1"),
        ({"rows": list(product([0, 1], repeat=3)), "max_rows": 2}, "8 rows are to be kept"),
        ({"rows": [(0, 1)]}, "a value for each variable"),
        ({"rows": {"x0": 1}}, "a list of mappings"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ao.InputError, match=message):
        ao.cover(free(3, 2), **options)
