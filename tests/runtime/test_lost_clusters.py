"""Clusters that start empty, or lose their workers or their scheduler."""

import threading
import time
from contextlib import contextmanager

import networks
import pytest
from clusters import local_cluster

import aocompile as ao
from aocompile.runtime import _cluster
from aocompile.runtime._watch import Watch

distributed = pytest.importorskip("distributed")


@contextmanager
def local(folder, workers):
    with (
        local_cluster(folder, workers, processes=False) as cluster,
        distributed.Client(cluster.scheduler_address, timeout=2, set_as_default=False) as client,
    ):
        yield cluster, client


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def doubled(_, number):
    return 2 * number


def test_a_cluster_that_starts_empty_gets_work_for_the_workers_to_come(tmp_path):
    with local(tmp_path, 0) as (cluster, client), _cluster.Cluster(client, Watch()) as tasks:
        assert tasks.threads == 4
        cluster.scale(3)
        until(lambda: tasks.threads == 6)


def test_the_time_limit_holds_when_results_are_lost_with_their_worker(tmp_path, monkeypatch):
    with local(tmp_path, 1) as (cluster, client), _cluster.Cluster(client, watch := Watch()) as tasks:
        future, ask = tasks.submit(doubled, 21), tasks._ask
        assert tasks.results([future]) == [42]

        def lose_and_ask(*request):
            cluster.scale(0)
            until(lambda: not client.nthreads())
            watch.time_limit = time.monotonic() - watch.started + 0.3
            return ask(*request)

        monkeypatch.setattr(tasks, "_ask", lose_and_ask)
        with pytest.raises(ao.LimitError, match="time limit"):
            tasks.results([future])


def test_a_scheduler_that_is_lost_while_the_tree_is_chosen(tmp_path):
    with local(tmp_path, 1) as (cluster, client):

        def lose(progress):
            if progress.stage == "choosing a tree" and client.status == "running":
                cluster.close()
                until(lambda: client.status != "running")

        with pytest.raises(ao.LimitError, match="scheduler is lost"):
            ao.compile(networks.too_wide(), client=client, progress=lose)


def test_cancelled_slices_of_a_batch_stop(tmp_path, monkeypatch):
    answered, started = [], threading.Event()

    def slow_row(batch, row):
        started.set()
        answered.append(time.sleep(0.02))
        return []

    def stop(_):
        if started.is_set():
            raise KeyboardInterrupt

    diagram = ao.compile(ao.random_network(6, 2, 4, 2, 0.75, seed=1))
    monkeypatch.setattr(type(diagram.batch([])), "_given", slow_row)
    with local(tmp_path, 1) as (cluster, client):
        with pytest.raises(KeyboardInterrupt), Watch(progress=stop):
            diagram.batch([{}] * 8000, client=client).count()
        until(lambda: not cluster.workers[0].active_keys)
    assert len(answered) < 1000  # of the 2,000 rows of the first slice
