"""A cluster gives the same diagrams and the same answers as one process."""

import json
import os
import pickle
import signal
import time

import networks
import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from invariants import check_invariants

import aocompile as ao
from aocompile.cli import main
from aocompile.compiler import _cluster
from aocompile.compiler._splitting import Probe, Splitter
from aocompile.core import _native
from aocompile.runtime import _cluster as _remote
from aocompile.runtime._connecting import connect
from aocompile.runtime._watch import Watch


class Inline:
    """Stands in for the cluster, and runs each task at once. The client is the list of the tasks' names."""

    threads = 4

    def __init__(self, client, watch):
        self.names, self.watch = client, watch

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def share(self, thing):
        return pickle.loads(pickle.dumps(thing))

    def submit(self, function, argument, *results):
        self.names.append(function.__name__)
        return function(Watch(), argument, *results)

    def results(self, futures):
        return futures


def in_parts(net, *arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_cluster, "Cluster", Inline)
        patch.setattr(_cluster, "_TRIAL_STEPS", 0)
        patch.setattr(_cluster, "_PARTS_A_MERGE", 3)
        return ao.compile(net, *arguments, **options, client=(names := [])), names


@given(networks.models(["constraints", "costs", "factors"]), st.data())
def test_parts_merge_into_the_same_bytes(model, data):
    net, options = networks.build(model), data.draw(networks.compile_options(model))
    chosen = data.draw(networks.givens(model))
    merged = in_parts(net, given=chosen, **options)[0]
    check_invariants(merged)
    assert merged.count() == len(oracle.solutions(model, chosen))
    if options["tree"] == "auto":
        alone = ao.compile(net, given=chosen, **options | {"tree": merged.tree})
        assert merged._compiled.native.to_bytes() == alone._compiled.native.to_bytes()
    else:
        assert pickle.dumps(merged) == pickle.dumps(ao.compile(net, given=chosen, **options))


@settings(max_examples=max(40, settings().max_examples // 3))
@given(networks.models(["factors"]), st.data())
def test_parts_with_factors_agree_with_brute_force(model, data):
    merged = in_parts(networks.build(model), **data.draw(networks.compile_options(model)))[0]
    assert merged.count() == len(oracle.solutions(model))
    if merged.is_consistent():
        assert merged.log10_weight() == pytest.approx(oracle.log10(sum(oracle.weights(model).values())), abs=1e-8)
        found = merged.marginals()
        for name, shares in oracle.marginals(model).items():
            assert found[name] == pytest.approx(shares, abs=1e-8)


@pytest.mark.parametrize("form", ["factored", "classic"])
@pytest.mark.parametrize("tree", ["minfill", "dfs", "chain"])
@pytest.mark.parametrize("seed", range(3))
def test_larger_networks_with_forced_variables_and_costs(seed, tree, form):
    model = networks.seeded_model(seed, 30, [2, 2, 3], 34, 2 + seed % 2, 0.2, window=6)
    net = networks.build(model)
    for number in range(0, 30, 4):
        net.minimize((number + 1) * (net[f"v{number}"] != net[f"v{number + 1}"]))
    chosen = {"v0": 1, "v13": 0, "v20": {0, 1}}
    merged, names = in_parts(net, tree, form, given=chosen)
    assert pickle.dumps(merged) == pickle.dumps(ao.compile(net, tree, form, given=chosen))
    assert not merged.is_consistent() or (names.count("_compile_part") > 8 and "_merge_parts" in names)


def test_a_long_run_of_forced_variables_is_passed_in_one_round():
    net = networks.implications(3000)
    merged, names = in_parts(net, "chain", "classic", given={"x2979": False})
    assert merged.count() == 21 and 1 < names.count("_compile_part") < 30


def test_splits_do_not_nest_as_deep_as_the_tree():
    """A comb whose spine is forced offers an AND at each of its teeth."""
    spine = 3000
    parents = [_native.NO_PARENT, *range(spine - 1), *range(spine)]
    probe = Probe(dict.fromkeys(range(spine), 1), 1.0)
    level, depth = [Splitter(parents, [2] * len(parents), lambda: 4000).split(lambda parts: [probe] * len(parts))], 0
    while level := [child for piece in level for child in piece.children or ()]:
        depth += 1
    assert 100 < depth < 300


def test_costs_that_pass_the_limit_only_together_are_refused():
    net = ao.Network()
    for name in "abcd":
        net.cost([net.boolean(name)], [0, 2**62])
    for name in "bcd":
        net.require(net[name] == net["a"])
    with pytest.raises(ao.InputError, match=r"2\*\*63"):
        in_parts(net, "chain")


@pytest.fixture
def net(monkeypatch):
    monkeypatch.setattr(_cluster, "_TRIAL_STEPS", 0)
    return networks.build(networks.seeded_model(4, 40, [2, 3], 50, 3, 0.1, window=7))


@pytest.mark.parametrize("weighted", [False, True])
def test_samples_and_batches_are_those_of_one_process(client, net, weighted):
    if weighted:
        net.factor(["v1"], range(1, 1 + len(net.variables["v1"])))
    diagram = ao.compile(net)
    for options in ({"n": 0}, {"n": 700}, {"n": 130, "given": {"v3": 1}, "weights": {"v5": {0: 3}}}):
        assert diagram.sample(seed=5, client=client, **options) == diagram.sample(seed=5, **options)
    with pytest.raises(ao.NoSolutionError):
        diagram.sample(given={"v3": []}, client=client)
    rows = [{f"v{row}": row % 2, "v39": [[0, 1], 1, []][row % 3]} for row in range(21)]
    here, there = diagram.batch(rows), diagram.batch(rows, client=client)
    assert there.count() == here.count() and there.best() == here.best()
    assert np.array_equal(there.log10_weight(), here.log10_weight())
    assert list(there.marginals()) == list(here.marginals())
    assert len(diagram.batch([], client=client).marginals()) == 0


@pytest.mark.usefixtures("net")
def test_a_limit_stops_the_workers_too(client):
    def stop(progress):
        if progress.stage == "compiling on the cluster" and any(client.processing().values()):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ao.compile(networks.too_wide(), "mindegree", client=client, progress=stop)
    for _ in range(600):
        if not any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
            break
        time.sleep(0.05)
    else:
        pytest.fail("the workers are still busy")
    with pytest.raises(ao.LimitError, match="time limit"):
        ao.compile(networks.too_wide(), "mindegree", client=client, time_limit=0.3)
    with pytest.raises(ao.LimitError, match="memory limit"):
        ao.compile(networks.too_wide(), "mindegree", client=client, route="elimination", memory_limit=2)


def test_the_commands(client, net, tmp_path, capsys):
    ao.write(net, model := str(tmp_path / "net.wcsp"))
    (cases := tmp_path / "cases.csv").write_text("0,1\n0,1\n1,\n")
    saved = str(tmp_path / "net.aodd")
    for words in (
        ["compile", model, "--tree", "minfill", "-o", saved],
        ["count", model],
        ["count", saved, "--cases", str(cases)],
        ["sample", saved, "-n", "70", "--seed", "1"],
    ):
        answers = []
        for more in ([], ["--scheduler", client.scheduler.address]):
            assert main([*words, "--json", *more]) == 0
            answers.append((json.loads(capsys.readouterr().out), (tmp_path / "net.aodd").read_bytes()))
        assert answers[0] == answers[1]


def test_bad_clients(client, net, monkeypatch):
    with pytest.raises(ao.InputError, match="dask.distributed.Client"):
        ao.compile(net, client="scheduler")
    (closed := connect(client.scheduler.address)).close()
    with pytest.raises(ao.InputError, match="closed"):
        ao.compile(net, client=closed)
    monkeypatch.setattr(_remote, "__version__", "0")
    with pytest.raises(ao.InputError, match="a worker has aocompile"):
        ao.compile(net, client=client)


@pytest.mark.parametrize("kill", [False, True])
def test_the_same_file_also_when_a_worker_is_killed(client, net, monkeypatch, kill):
    victims = [next(iter(client.run(os.getpid).values()))] * kill
    submit, parts = _remote.Cluster.submit, []

    def submit_and_kill(remote, function, *arguments):
        """By then the worker holds the job and finished parts, and more parts are on their way."""
        future = submit(remote, function, *arguments)
        if function is _cluster._compile_part:
            parts.append(future)
            if len(parts) == 6 and victims:
                remote.results(parts[:4])
                os.kill(victims.pop(), signal.SIGKILL)
        return future

    monkeypatch.setattr(_remote.Cluster, "submit", submit_and_kill)
    for name in ("v1", "v20"):
        net.factor([name], [0.1 + value / 3 for value in range(len(net.variables[name]))])
    merged = ao.compile(net, "minfill", client=client)
    assert len(parts) > 6 and not victims
    assert pickle.dumps(merged) == pickle.dumps(ao.compile(net, "minfill"))
