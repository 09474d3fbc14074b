"""Tasks on threads and on workers, and checkpoints that outlive a run."""

import errno
import math
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from functools import cache

import networks
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aocompile as ao
from aocompile.core import _native
from aocompile.model._encoding import encode
from aocompile.model._network import contents_of
from aocompile.runtime import _checkpoint
from aocompile.runtime._checkpoint import Checkpoint
from aocompile.runtime._cluster import Cluster
from aocompile.runtime._watch import Watch
from aocompile.tables import _job, _planning, _residues
from aocompile.tables._tries import Tries, Try, try_on_worker
from aocompile.totals import _by_diagrams

WIDTH, LENGTH = 7, 30

# The same fine slices as the fixture makes, and a pause in each task, so that a kill lands in the middle.
SLOW_COMMAND = """
import sys, time
from aocompile.cli import main
from aocompile.runtime._checkpoint import Checkpoint
from aocompile.tables import _job, _planning
_job._STEPS_A_TASK = _planning._STEPS_A_TASK = 1
_planning._OVERHEAD_OF_TASKS = 20
keep = Checkpoint.keep
Checkpoint.keep = lambda *arguments: (time.sleep(0.01), keep(*arguments))
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture(autouse=True)
def fine_slices(monkeypatch):
    monkeypatch.setattr(_job, "_STEPS_A_TASK", 1)
    monkeypatch.setattr(_planning, "_STEPS_A_TASK", 1)
    monkeypatch.setattr(_planning, "_OVERHEAD_OF_TASKS", 20)


@pytest.fixture
def grid(tmp_path):
    """Its solutions are the independent sets of a grid."""
    cells = range(1, WIDTH * LENGTH + 1)
    edges = [(v, v + 1) for v in cells if v % WIDTH] + [(v, v + WIDTH) for v in cells[:-WIDTH]]
    path = tmp_path / "grid.cnf"
    path.write_text(f"p cnf {len(cells)} {len(edges)}\n" + "".join(f"-{a} -{b} 0\n" for a, b in edges))
    return path


@cache
def independent_sets():
    ways = {row: 1 for row in range(2**WIDTH) if not row & row >> 1}
    for _ in range(LENGTH - 1):
        ways = {row: sum(n for above, n in ways.items() if not row & above) for row in ways}
    return sum(ways.values())


@pytest.fixture
def kept(monkeypatch):
    """The tasks that were computed. Setting ``stop`` interrupts the run after that many."""

    class Kept(list):
        stop = None

    tasks, keep = Kept(), Checkpoint.keep

    def noting(self, task, result):
        if len(tasks) == tasks.stop:
            raise KeyboardInterrupt
        keep(self, task, result)
        tasks.append(task)

    monkeypatch.setattr(Checkpoint, "keep", noting)
    return tasks


def log_of(folder):
    return folder / "aocompile-tasks.log"


@pytest.mark.parametrize("question", [ao.count, ao.log10_weight, ao.marginals])
def test_a_run_goes_on_where_it_stopped(grid, tmp_path, kept, question):
    whole = question(grid, route="tables", threads=1)
    kept.stop = 5
    with pytest.raises(KeyboardInterrupt):
        question(grid, route="tables", threads=2, checkpoint=tmp_path)
    kept.stop = None
    assert question(grid, threads=3, checkpoint=tmp_path) == whole
    assert len(set(kept)) == len(kept) > 5


def test_a_run_is_killed_at_random_moments(grid, tmp_path):
    command = [sys.executable, "-c", SLOW_COMMAND, "count", grid, "--route", "tables", "--checkpoint", tmp_path]
    chance, log = random.Random(1), log_of(tmp_path)
    for threads in "121":
        enough = (log.stat().st_size if log.exists() else 0) + chance.randrange(300, 700)
        with subprocess.Popen([*command, "--threads", threads]) as run:
            while run.poll() is None and not (log.exists() and log.stat().st_size > enough):
                time.sleep(0.002)
            run.kill()
        assert run.returncode == -signal.SIGKILL
    assert ao.count(grid, checkpoint=tmp_path) == independent_sets()


def test_workers_give_the_digits_of_one_thread(grid, client):
    for question in (ao.count, ao.log10_weight, ao.marginals):
        assert question(grid, route="tables", client=client) == question(grid, route="tables", threads=1)


def test_workers_plan_a_count(grid, client, monkeypatch):
    rounds, least = [], Cluster.least
    monkeypatch.setattr(Cluster, "least", lambda *arguments: rounds.append(least(*arguments)) or rounds[-1])
    monkeypatch.setattr(Cluster, "threads", 4)
    monkeypatch.setattr(_planning, "_WORTH_SENDING", 0)
    monkeypatch.setattr(_planning, "_OVERHEAD_OF_TASKS", 0.5)
    monkeypatch.setattr(_planning.Planning, "_budget", lambda self: math.inf if self._rounds < 3 else 0)
    assert ao.count(grid, route="tables", client=client) == independent_sets()
    assert [len(outcomes) for outcomes, _ in rounds] == [4, 4, 4]
    for outcomes, packed in rounds:
        assert Watch().run(_native.unpack_plan(packed, Watch().memory)).cost[0] == min(outcomes).steps
    ao.log10_weight(grid, route="tables", client=client)
    assert len(rounds) == 3


@given(networks.models())
def test_tries_are_the_same_after_sending(model):
    with Watch() as watch:
        here = Tries(encode(contents_of(networks.build(model)))[0], "weight", 2**20, [])
        for own in (Try(True, 0, 0), Try(False, 1000, 1), Try(False, 1000, 2), Try(True, 1000, 3)):
            there = pickle.loads(pickle.dumps(here))
            assert try_on_worker(watch, own, there) == try_on_worker(watch, own, here)
            here.on_threads([own], 1, watch)


def test_a_worker_is_killed_at_a_random_moment(grid, client, tmp_path, monkeypatch):
    client.wait_for_workers(2)
    victim, calls, keep = min(client.run(os.getpid).values()), [], Checkpoint.keep
    moment = random.Random(2).randrange(2, 12)

    def killing(*arguments):
        calls.append(keep(*arguments))
        if len(calls) == moment:
            os.kill(victim, signal.SIGKILL)

    monkeypatch.setattr(Checkpoint, "keep", killing)
    assert ao.count(grid, route="tables", client=client, checkpoint=tmp_path) == independent_sets()
    assert len(calls) > moment


def test_damaged_records_are_computed_again(grid, tmp_path, kept):
    assert ao.count(grid, route="tables", checkpoint=tmp_path) == independent_sets()
    lines = log_of(tmp_path).read_bytes().split(b"\n")
    lines[-3], lines[-2], lines[-1] = b"\xff\0" * 9, lines[-2][:-2] + b"7]]", lines[-1][:-4]
    log_of(tmp_path).write_bytes(b"\n".join(lines))
    kept.clear()
    assert ao.count(grid, checkpoint=tmp_path) == independent_sets()
    assert len(kept) == 3


def test_a_checkpoint_of_another_job_is_refused_and_left(grid, tmp_path, monkeypatch):
    ao.count(grid, route="tables", checkpoint=tmp_path)
    before = log_of(tmp_path).read_bytes()
    with pytest.raises(ao.InputError, match="another model"):
        ao.count("examples/car.uvl", checkpoint=tmp_path)
    with pytest.raises(ao.InputError, match="other evidence"):
        ao.count(grid, {"1": True}, checkpoint=tmp_path)
    with pytest.raises(ao.InputError, match="another question"):
        ao.marginals(grid, checkpoint=tmp_path)
    monkeypatch.setattr(_planning, "_STEPS_A_TASK", 10**9)
    with pytest.raises(ao.InputError, match="another plan"):
        ao.count(grid, checkpoint=tmp_path)
    assert log_of(tmp_path).read_bytes() == before


def test_a_full_disk_keeps_what_was_written(grid, tmp_path, kept, monkeypatch):
    def flush(_):
        if len(kept) == 4:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(ao.InputError, match="No space left"):
        patch.setattr(os, "fsync", flush)
        patch.setattr(_checkpoint, "_SECONDS_A_FLUSH", 0)
        ao.count(grid, route="tables", checkpoint=tmp_path)
    assert ao.count(grid, checkpoint=tmp_path) == independent_sets()
    assert len(set(kept)) == len(kept)


def test_a_second_run_on_one_folder_is_refused(grid, tmp_path, monkeypatch):
    has_begun, may_end, keep, found = threading.Event(), threading.Event(), Checkpoint.keep, []
    monkeypatch.setattr(Checkpoint, "keep", lambda *arguments: (has_begun.set(), may_end.wait(), keep(*arguments)))
    first = threading.Thread(target=lambda: found.append(ao.count(grid, route="tables", checkpoint=tmp_path)))
    first.start()
    try:
        assert has_begun.wait(60)
        with pytest.raises(ao.InputError, match="another run"):
            ao.count(grid, checkpoint=tmp_path)
    finally:
        may_end.set()
        first.join()
    assert found == [independent_sets()]


def test_a_wrong_residue_is_caught():
    number, moduli = 3**100, [prime for prime, _ in zip(_residues.primes(), range(5), strict=False)]
    residues = [number % prime for prime in moduli]
    assert _residues.restored(residues, moduli, math.log(number)) == number
    for place in range(len(moduli)):
        with pytest.raises(AssertionError, match="spare prime"):
            _residues.restored([x + (n == place) for n, x in enumerate(residues)], moduli, math.log(number))


def always_split(patch):
    total = _by_diagrams._Job.total

    def shallow_ones_run_long(job, branch, race):
        if len(branch) < 4 and not any(branch) and job.can_split(branch):
            raise _by_diagrams._TooLong
        return total(job, branch, race)

    patch.setattr(_by_diagrams._Job, "total", shallow_ones_run_long)


@settings(max_examples=25)
@given(networks.models(), st.data())
def test_branches_add_up(tmp_path_factory, model, data):
    net, chosen = networks.build(model), data.draw(networks.givens(model))
    with pytest.MonkeyPatch.context() as patch:
        always_split(patch)
        count = ao.count(net, chosen, route="search", checkpoint=tmp_path_factory.mktemp("count"))
        log = ao.log10_weight(net, chosen, route="search", checkpoint=tmp_path_factory.mktemp("weight"))
    assert count == len(oracle.solutions(model, chosen))
    assert log == pytest.approx(oracle.log10(sum(oracle.weights(model, chosen).values())), abs=1e-8)


def test_branches_go_on_on_a_cluster(grid, tmp_path, kept, client, monkeypatch):
    kept.stop = 10
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        always_split(patch)
        ao.count(grid, route="search", checkpoint=tmp_path)
    kept.stop = None
    assert ao.count(grid, route="search", checkpoint=tmp_path, client=client) == independent_sets()
    assert len(set(kept)) == len(kept) > 10
