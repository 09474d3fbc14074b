"""What a cluster gains on a count or a total weight.

    python benchmarks/cluster_totals.py MODEL weight|count

The weight is run on one Dask worker and on two, each of one thread, on this machine. The count goes straight to the
tables. Its tries at a plan, and the tasks of one pass, are timed in processor seconds on one core, and the time on many
workers is worked out from them. All primes cost the same, and each task is charged for a change of prime. The scheduler
is charged a millisecond a task, and each worker for fetching and unpacking the plan, and for clearing its memory.
"""

import argparse
import heapq
import math
import pickle
import time
from statistics import median

from _rows import add_csv_flag, report
from cluster import BYTES_A_SECOND, SECONDS_A_TASK
from recount import plan_for

import aocompile as ao
from aocompile.formats._reading import contents_in
from aocompile.runtime._tasks import Venue
from aocompile.runtime._watch import limited
from aocompile.tables._job import Job, count_slices, weigh_slices
from aocompile.tables._residues import primes, primes_needed


def timed(function, *arguments, clock=time.process_time, **options):
    start = clock()
    return function(*arguments, **options), clock() - start


def on_workers(model, workers):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        return timed(ao.log10_weight, model, client=client, threads=1, clock=time.perf_counter)


def spread(seconds, workers):
    free = [0.0] * workers
    for number, own in enumerate(seconds, 1):
        heapq.heapreplace(free, max(free[0], number * SECONDS_A_TASK) + own)
    return max(free)


class Workers:
    """Stands in for a cluster in planning. It makes the tries one by one, and notes the time that workers save."""

    def __init__(self, threads):
        self.threads, self.saved = threads, 0.0

    def least(self, function, arguments, job):
        sent, start = pickle.dumps(job), time.process_time()
        shared, unpacking = timed(pickle.loads, sent)
        pairs, seconds = zip(*(timed(function, limited(), own, shared) for own in arguments), strict=True)
        best = min(pairs, key=lambda pair: pair[0])[1]
        moving = (len(sent) * copies(self.threads) + len(best)) / BYTES_A_SECOND + len(pairs) * SECONDS_A_TASK
        self.saved += time.process_time() - start - (moving + unpacking + spread(seconds, self.threads))
        return [key for key, _ in pairs], best


def copies(workers):
    """One after another, since each worker that has the data passes it on."""
    return 1 + math.log2(workers)


def project(model, workers):
    with limited() as watch:
        venue = Venue(1, watch, cluster := Workers(workers))
        plan, planning = timed(lambda: plan_for(contents_in(model), {}, "count", venue))
        sent = pickle.dumps(Job(plan, 0))
        job, unpacking = timed(pickle.loads, sent)
        weighed, first = zip(*(timed(weigh_slices, watch, task, job) for task in job.tasks(finest=True)), strict=True)
        pairs = zip(primes(), job.tasks(), strict=False)
        one = [timed(count_slices, watch, task._replace(prime=prime), job)[1] for prime, task in pairs]
    passes = primes_needed(max(*weighed[0].shared, max(own.log for own in weighed) + math.log(len(first)))) + 1
    clearing = max(first[0] - median(first), 0)
    sending = 2 * (len(sent) * copies(workers) / BYTES_A_SECOND + unpacking + clearing)  # for each kind of pass
    sweeping = sending + spread([first[0] - clearing, *first[1:]], workers) + spread(one * passes, workers)
    row = {"workers": workers, "reading and planning, s": planning - cluster.saved, "tasks": passes * len(one)}
    return row | {"s": planning - cluster.saved + sweeping}


def weight(model):
    (one, slow), (two, fast) = on_workers(model, 1), on_workers(model, 2)
    assert one == two
    return [{"workers": 1, "s": slow}, {"workers": 2, "s": fast}]


def count(model):
    return [project(model, workers) for workers in (1, 64, 512)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model")
    parser.add_argument("task", choices=("weight", "count"))
    add_csv_flag(parser)
    options = parser.parse_args()
    report({"weight": weight, "count": count}[options.task](options.model), options.csv)
