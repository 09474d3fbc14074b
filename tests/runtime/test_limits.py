"""Time and memory limits hold wherever the work is, and the process ends cleanly."""

import os
import subprocess
import sys
import threading

import networks
import pytest

import aocompile as ao
from aocompile.runtime import _watch

SANITIZED = "san" in os.environ.get("LD_PRELOAD", "")
needs_plain_malloc = pytest.mark.skipif(
    SANITIZED or sys.platform != "linux", reason="it measures the process, as Linux does without a sanitizer"
)


def python(code):
    done = subprocess.run([sys.executable, "-c", f"import aocompile as ao\n{code}"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("call", ["d.marginals()", "d.sample(50_000)", "ao.compile(hard, progress=id, time_limit=60)"])
def test_the_interpreter_may_exit_while_daemon_threads_are_inside(call):
    assert "leaving" in python(
        "import threading, time\n"
        "d = ao.compile(ao.random_network(30, 3, 40, 2, .8, seed=1))\n"
        "hard = ao.random_network(200, 3, 600, 2, .85, seed=1)\n"
        f"def serve():\n    while True: {call}\n"
        "for _ in range(3): threading.Thread(target=serve, daemon=True).start()\n"
        "time.sleep(.3); print('leaving')"
    )


GROWING = {
    "wide domains": "net = ao.Network()\nfor n in range(30): net.variable(f'v{n}', range(100_000))",
    "many variables": "net = ao.read(path)",
    "a long search": "net = ao.random_network(300, 2, 700, 3, .875, seed=1)",
}


@needs_plain_malloc
@pytest.mark.parametrize("kind", GROWING)
def test_the_process_keeps_to_the_memory_limit(kind, tmp_path):
    size = 400_000
    (path := tmp_path / "chain.cnf").write_text(
        f"p cnf {size} {size - 1}\n" + "".join(f"{n} {n + 1} 0\n" for n in range(1, size))
    )
    grown = python(
        f"path = {str(path)!r}\n{GROWING[kind]}\n"
        "status = lambda key: int(open('/proc/self/status').read().split(key)[1].split()[0]) >> 10\n"
        "open('/proc/self/clear_refs', 'w').write('5'); before = status('VmRSS:')\n"
        "try: ao.compile(net, 'mindegree', route='elimination' if len(net.variables) == 300 else 'auto',"
        " memory_limit=200)\n"
        "except ao.LimitError as error: assert 'memory limit of 200 MB' in str(error)\n"
        "print(status('VmHWM:') - before)"
    )
    assert 50 < int(grown) <= 250


@needs_plain_malloc
def test_a_refusal_by_the_system_is_not_blamed_on_the_limit(tmp_path):
    (path := tmp_path / "wide.wcsp").write_text("w 2000 100000 0 10\n" + "100000 " * 2000)
    said = python(
        "import resource\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + (400 << 20),) * 2)\n"
        f"try: ao.compile({str(path)!r}, memory_limit=100_000)\n"
        "except ao.LimitError as error: print(error)"
    )
    assert said.startswith("the system ran out of memory while")


N = 20_000
LONG_FILES = {
    "many.cnf": f"p cnf {N} 1\n1 2 0\n",
    "soft.wcnf": "1 1 2 0\n" * N + "h 1 0\n",
    "table.uai": f"MARKOV 1 {N} 1 1 0 {N} " + "0.5 " * N,
    "tuples.wcsp": f"w 1 {N} 1 10\n{N}\n1 0 0 {N}\n" + "".join(f"{n} 1\n" for n in range(N)),
    "wide.uvl": "features\n\tRoot\n\t\toptional\n" + "".join(f"\t\t\tF{n}\n" for n in range(N)),
    "rows.csv": "a,b\n" + "x,y\n" * N,
    "rules.xml": "<instance><variables><var id='x'>0..3</var></variables><constraints>"
    + "<intension>lt(x,3)</intension>" * 100
    + "</constraints></instance>",
    "nodes.bif": "network n {}\n"
    + "".join(f"variable v{n} {{type discrete [1] {{a}};}} probability (v{n}) {{table 1;}}\n" for n in range(100)),
}


@pytest.mark.parametrize("name", LONG_FILES)
def test_reading_looks_at_the_clock_all_along(name, tmp_path, monkeypatch):
    (path := tmp_path / name).write_text(LONG_FILES[name])
    monkeypatch.setattr(_watch, "GLANCE_SECONDS", 0)
    reports = []
    ao.read(path, progress=reports.append)
    is_one_native_scan = name.endswith((".uai", ".bif", ".wcsp"))
    assert len(reports) > (1 if is_one_native_scan else 20) and {report.stage for report in reports} == {"reading"}
    with pytest.raises(ao.LimitError, match="time limit .* while reading"):
        ao.compile(path, time_limit=1e-9)


def test_goatd_does_not_outlive_the_call():
    def stop(progress):
        if progress.stage == "choosing a tree" and progress.seconds > 0.3:
            raise KeyboardInterrupt

    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        ao.pseudo_tree(ao.random_network(400, 3, 1500, 2, 0.9, seed=1), "goatd", progress=stop)
    assert threading.active_count() == threads


OPERATIONS = {
    "condition": lambda d, **limits: d.condition({"v0": 0}, **limits),
    "conjoin": lambda d, **limits: d.conjoin(d, **limits),
    "require": lambda d, **limits: d.require(ao.at_most(3, ["v1", "v5", "v9", "v13"]), **limits),
    "entails": lambda d, **limits: d.entails(d, **limits),
    "equivalent": lambda d, **limits: d.equivalent(d, **limits),
    "project": lambda d, **limits: d.project(["v1", "v7", "v20"], **limits),
    "marginal_map": lambda d, **limits: d.marginal_map(["v1", "v7", "v20"], **limits),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_operations_keep_to_their_limits(name, monkeypatch):
    diagram, operation = ao.compile(networks.build(networks.seeded_model(1, 24, [2], 30, 3, 0))), OPERATIONS[name]
    with pytest.raises(ao.LimitError, match="time limit"):
        operation(diagram, time_limit=1e-9)
    with pytest.raises(ao.LimitError, match="memory limit"):
        operation(diagram, memory_limit=0.001)
    monkeypatch.setattr(_watch, "GLANCE_SECONDS", 0)
    reports = []
    assert operation(diagram, progress=reports.append) and reports


def test_a_callback_is_not_held_to_the_limits_of_the_call():
    small, counts = ao.random_network(12, 3, 14, 2, 0.8, seed=1), []
    with pytest.raises(ao.LimitError, match="time limit"):
        ao.compile(networks.too_wide(), time_limit=1, progress=lambda _: counts.append(ao.compile(small).count()))
    assert set(counts) == {ao.compile(small).count()}


def test_a_bounded_diagram_without_solutions_projects_on_nothing(tmp_path):
    (path := tmp_path / "a.wcsp").write_text("w 2 2 2 5\n2 2\n1 0 0 1\n1 3\n1 1 0 1\n1 3\n")
    nothing = ao.compile(path).condition({"0": 1, "1": 1}).project([])
    assert (nothing.count(), nothing.top(1), list(nothing.solutions()), nothing.is_consistent()) == (0, [], [], False)
    assert ao.compile(path).project([]).count() == 1


def test_a_predicate_is_not_tabulated_past_the_limit():
    calls, free = [], ao.compile(ao.random_network(3, 99, 0, 1, 1.0))
    with pytest.raises(ao.LimitError, match="time limit"):
        free.require(ao.predicate(list(free.variables), lambda *row: calls.append(row)), time_limit=1e-9)
    assert len(calls) < 100
