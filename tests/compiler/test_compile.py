"""Options, limits, interruption and depth."""

import _thread
import threading

import networks
import pytest

import aocompile as ao

ROUTES = ("search", "elimination", "auto")


@pytest.fixture(scope="module")
def too_wide():
    return networks.too_wide()


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("limit", "message"), [({"time_limit": 0.2}, "time limit.*while"), ({"memory_limit": 2}, "memory limit.*nodes")]
)
def test_a_limit_is_reported_and_the_next_compile_works(too_wide, route, limit, message):
    with pytest.raises(ao.LimitError, match=f"{message}.*Try"):
        ao.compile(too_wide, "mindegree", route=route, **limit)
    assert ao.compile(networks.implications(5), route=route).count() == 6


@pytest.mark.parametrize("route", ROUTES)
def test_ctrl_c_stops_a_compile(too_wide, route):
    reports = []

    def interrupt(progress):
        if progress.stage == "compiling" and not reports:
            reports.append(progress)
            threading.Timer(0.01, _thread.interrupt_main).start()

    with pytest.raises(KeyboardInterrupt):
        ao.compile(too_wide, "mindegree", route=route, progress=interrupt, time_limit=60)
    assert reports[0].width > 50 and reports[0].seconds > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tree": "minfil"}, "did you mean 'minfill'"),
        ({"tree": ["x0", "x1"]}, "PseudoTree"),
        ({"form": "clasic"}, "did you mean 'classic'"),
        ({"route": "up"}, "route"),
        ({"given": {"x7": True}}, "no variable 'x7'"),
        ({"given": {"x0": "True"}}, "did you mean True"),
        ({"given": ["x0"]}, "maps names"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"memory_limit": "1"}, "memory limit"),
        ({"threads": 0}, "threads"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(ao.InputError, match=message):
        ao.compile(networks.implications(2), **options)


@pytest.mark.parametrize("tree", ["auto", "minfill", "mindegree", "dfs", "chain", "goatd"])
def test_no_variables(tree):
    d = ao.compile(ao.Network(), tree)
    assert (d.count(), list(d.solutions()), d.options(), list(d.sample(2))) == (1, [{}], {}, [{}, {}])
    assert (d.marginals(), d.best().assignment, d.batch([{}]).count(), d.condition({}).count()) == ({}, {}, [1], 1)


@pytest.mark.parametrize("form", ["factored", "classic"])
@pytest.mark.parametrize(("tree", "route"), [("auto", "auto"), ("chain", "elimination"), ("auto", "search")])
def test_depth_is_not_bound_by_the_call_stack(tmp_path, form, tree, route):
    length = 3000 if route == "search" else 20_000
    ao.compile(networks.implications(length), tree, form, route=route).save(tmp_path / "deep.aodd")
    d = ao.load(tmp_path / "deep.aodd")
    assert d.count() == length + 1
    assert d.condition({"x99": True}).count() == 100
    for solution in (next(d.solutions()), d.sample(1, 0)[0], d.best().assignment):
        assert list(solution.values()) == sorted(solution.values())


def test_a_diagram_does_not_follow_its_network():
    net = networks.implications(3)
    d, tree = ao.compile(net), ao.pseudo_tree(net)
    net.boolean("later")
    net.clause({"x0": True})
    assert (d.count(), len(d.variables), len(tree.order), ao.compile(net).count()) == (4, 3, 3, 2)


def test_the_saved_bytes_do_not_depend_on_the_threads(tmp_path):
    net = networks.build(networks.seeded_model(3, 50, [2, 3], 100, 3, 0.1, 9))
    for threads in (1, 2, 5):
        ao.compile(net, threads=threads).save(tmp_path / f"{threads}.aodd")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize("route", ROUTES)
def test_costs_near_the_limit_are_right_or_refused(route):
    net = ao.Network()
    for name in "abcd":
        net.boolean(name)
        net.cost(name, [1, 2**62])
    net.clause({"a": True, "b": True})
    net.clause({"c": True, "d": True})
    try:
        costs = [solution.cost for solution in ao.compile(net, route=route).top(9)]
    except ao.InputError as error:
        assert "2**63" in str(error)
    else:
        assert costs == [2**63 + 2] * 4 + [3 * 2**62 + 1] * 4 + [2**64]
