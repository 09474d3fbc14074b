"""Proposals, diagrams as proposals, workers, limits and the commands."""

import json
import math
import subprocess
import sys

import oracle
import pytest
from clusters import local_cluster
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import build, models, seeded_model, too_wide

import aocompile as ao
from aocompile.cli import main

WIDE = seeded_model(1, 90, (2,), 200, 3, 0.1)


def is_solution(model, sample):
    return all(part.holds(tuple(map(sample.get, part.scope))) for part in model.parts)


@pytest.fixture
def car():
    net = ao.Network()
    colour, roof = net.variable("colour", ["red", "blue", "green"]), net.boolean("sunroof")
    net.require(roof.implies(colour == "red") & (colour != "green"))
    return net


def test_the_users_proposal_may_skip_only_impossible_values(car):
    found = ao.estimate(car, 1, proposal={"colour": [1, 5, 0], "sunroof": 0.2}, draws=7000, compile_parts=False)
    assert 10**found.log10_estimate == pytest.approx(3, rel=0.02)
    for chance in (0, 1e-30):
        with pytest.raises(ao.InputError, match="'colour' = 'blue' no chance"):
            ao.estimate(car, proposal={"colour": {"blue": chance}})
    assert ao.estimate(car, proposal={"colour": {"blue": 0}}, given={"sunroof": True}).log10_estimate == 0


@pytest.mark.parametrize(
    "chosen",
    [
        {"method": "graf"},
        {"proposal": "best"},
        {"proposal": 3},
        {"proposal": {"color": [1, 1, 1]}},
        {"proposal": {"sunroof": -1}},
        {"alpha": 1},
        {"alpha": math.nan},
        {"repeats": 0},
        {"draws": 0},
        {"samples": -1},
        {"i_bound": 0},
        {"seed": -1},
        {"tree": "tall"},
        {"client": "somewhere"},
        {"weight": len},
        {"extra": "rules"},
    ],
)
def test_bad_options_are_refused(car, chosen):
    with pytest.raises(ao.InputError):
        ao.estimate(car, **chosen)


def test_a_bound_on_the_cost_is_refused(car):
    car._draft.bound = 3
    with pytest.raises(ao.InputError, match="bound"):
        ao.estimate(car)


@given(st.data())
@settings(max_examples=40)
def test_a_diagram_proposes_for_the_rest_of_its_network(data):
    model = data.draw(models(("constraints", "factors"), extreme=False))
    held = data.draw(st.integers(0, len(model.parts)))
    diagram = ao.compile(build(oracle.Model(model.domains, model.parts[:held])))
    reordered = {name: domain[::-1] for name, domain in reversed(model.domains.items())}
    extra = build(oracle.Model(reordered, model.parts[held:]))
    weights = oracle.weights(model)
    found = ao.estimate(diagram, 1, extra=extra, samples=20 * bool(weights), draws=20_000, threads=1)
    tolerance = 2 / math.sqrt(found.effective_sample_size or 1)
    assert found.log10_estimate == pytest.approx(oracle.log10(sum(weights.values())), abs=tolerance)
    assert all(model.row(sample) in weights for sample in found.samples)


def test_a_diagram_proposes_for_a_function(car):
    diagram = ao.compile(car)
    found = ao.estimate(diagram, 1, weight=lambda s: 10**400 * (3 if s["sunroof"] else 1), draws=5000, samples=1000)
    assert found.log10_estimate == pytest.approx(400 + math.log10(5), abs=0.02)
    assert found.marginals["sunroof"][True] == pytest.approx(0.6, abs=0.03)
    assert sum(sample["sunroof"] for sample in found.samples) == pytest.approx(600, abs=60)
    with pytest.raises(ao.InputError, match="weight function"):
        ao.estimate(diagram, weight=lambda _: -1)
    with pytest.raises(ao.LimitError, match="none of 50 draws"):
        ao.estimate(diagram, weight=lambda _: 0, samples=1, draws=50)
    with pytest.raises(ao.NoSolutionError):
        ao.estimate(diagram, given={"colour": "green"}, samples=1)


def test_threads_and_a_cluster_give_the_same_result(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    net, chosen = build(WIDE), {"seed": 5, "samples": 100, "draws": 700}
    alone = ao.estimate(net, threads=1, **chosen)
    assert 0 < alone.compiled_variables < 90 and all(is_solution(WIDE, sample) for sample in alone.samples)
    assert ao.estimate(net, threads=3, **chosen) == alone != ao.estimate(net, **chosen | {"seed": 6})
    with local_cluster(tmp_path, 2) as cluster, distributed.Client(cluster) as client:
        assert ao.estimate(net, client=client, **chosen) == alone
        drawn = chosen | {"proposal": "mini-buckets", "compile_parts": False}
        assert ao.estimate(net, client=client, **drawn) == ao.estimate(net, threads=1, **drawn)
        ao.write(net, path := tmp_path / "wide.cnf")
        line = ["sample", str(path), "--method", "sir", "-n", "9", "--seed", "1", "--draws", "70"]
        assert main(line) == 0
        printed = capsys.readouterr().out
        assert main([*line, "--scheduler", cluster.scheduler_address]) == 0 and capsys.readouterr().out == printed


def test_limits():
    found = ao.estimate(build(WIDE), 1, time_limit=600, draws=300, samples=5, threads=1)
    assert found.draws == 300 and all(is_solution(WIDE, sample) for sample in found.samples)
    with pytest.raises(ao.LimitError, match="time limit"):
        ao.estimate(build(WIDE), time_limit=1e-9)
    with pytest.raises(ao.LimitError, match="memory limit"):
        ao.estimate(build(WIDE), samples=10**12)
    with pytest.raises(ao.LimitError, match="use estimate"):
        ao.compile(too_wide(), time_limit=0.05)


def test_the_function_survives_imports_of_its_folder():
    code = "import aocompile.estimate._request, aocompile as ao, sys; assert callable(ao.estimate)"
    code += "; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ao.__path__[0] + "/..")


def test_commands(tmp_path, capsys):
    path = tmp_path / "small.cnf"
    path.write_text("p cnf 3 2\n1 2 0\n-1 3 0\n")

    def run(command, *flags):
        return main([command, str(path), "--seed", "1", *flags]), *capsys.readouterr()

    found = json.loads(run("estimate", "--json", "--no-compile-parts", "--draws", "2000")[1])
    assert found["log10_lower_bound"] < found["log10_estimate"] == pytest.approx(math.log10(4), abs=0.01)
    assert found["approximate"] and found["confidence"] == 1 - 2**-7 and found["effective_sample_size"] > 1000
    assert found["marginals"]["3"]["true"] == pytest.approx(0.75, abs=0.02)
    assert "approximately" in run("estimate")[1]
    status, printed, note = run("sample", "-n", "5", "--method", "sir")
    assert (status, printed.count("\n")) == (0, 6) and "approximate" in note
    found = json.loads(run("sample", "-n", "50", "--method", "sir", "--json")[1])
    assert found["approximate"] and all((a or b) and (c or not a) for a, b, c in found["samples"])
    impossible = ("--given", "1=1", "--given", "3=0")
    assert json.loads(run("estimate", "--json", *impossible)[1])["log10_estimate"] is None
    assert run("sample", "--method", "sir", *impossible)[0] == 4
    assert run("sample", "--draws", "5")[0] == 2
