"""Measure the tasks of a compile on a cluster one after another, and work out how long the cluster would take.

    python benchmarks/cluster.py CORPUS --match 'log-4|c880' --workers 64

The split is the real one for that many workers of one thread. Each task is timed on one core, and is then placed on the
worker that is free first, once its inputs are ready. The scheduler is charged a millisecond a task, each transfer goes
at 100 MB/s, and each worker prepares the problem for itself. The comparison is a plain compile on one thread.
All times are processor times.
"""

import heapq
import pickle
import time
from typing import NamedTuple

from _harness import Bench, parser_for, short_name, warmed_up
from _inputs import plain_cnf
from _rows import cell, report

SECONDS_A_TASK = 0.001
BYTES_A_SECOND = 1e8


class Done(NamedTuple):
    result: object
    at: float


def transfer(results):
    return sum(len(own[0]) for own in results if isinstance(own, tuple) and isinstance(own[0], bytes)) / BYTES_A_SECOND


class Simulated:
    """Stands in for the cluster. ``now`` is the client's clock, which runs in real time between its calls."""

    def __init__(self, workers):
        self.threads, self.free, self.tasks = workers, [0.0] * workers, []
        self.now, self.left = 0.0, time.process_time()

    def __call__(self, _client, watch):
        self.watch = watch
        return self

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._catch_up()

    def _catch_up(self):
        self.now += time.process_time() - self.left
        self.left = time.process_time()

    def share(self, job):
        own = pickle.loads(pickle.dumps(job))
        _ = own.problem
        return Done(own, 0)

    def submit(self, function, argument, *inputs):
        from aocompile.runtime._watch import Watch

        self._catch_up()
        self.now += SECONDS_A_TASK
        results = [own.result for own in inputs]
        result = function(Watch(), argument, *results)
        seconds, self.left = time.process_time() - self.left, time.process_time()
        self.tasks.append((function.__name__, seconds, result))
        end = max(self.now, self.free[0], *(own.at for own in inputs)) + transfer(results) + seconds
        heapq.heapreplace(self.free, end)
        return Done(result, end)

    def results(self, futures):
        self._catch_up()
        results = [own.result for own in futures]
        if self.watch.stage.startswith("splitting"):
            self.now = self.split_at = max([self.now, *(own.at for own in futures)])
        else:
            self.now = max([self.now, *(own.at for own in futures)]) + transfer(results)
        return results


def alone(trial, path):
    ao = warmed_up(path)
    start = time.process_time()
    with trial.timed("work"):
        diagram = ao.compile(path, threads=1)
    trial.note(time=time.process_time() - start, count=str(diagram.count()))


def simulated(trial, path, workers):
    ao = warmed_up(path)
    from aocompile.compiler import _cluster

    _cluster.Cluster = cluster = Simulated(workers)
    with trial.timed("work"):
        diagram = ao.compile(path, client=cluster)
    parts = [(seconds, len(result[0])) for name, seconds, result in cluster.tasks if name == "_compile_part"]
    trial.note(
        time=cluster.now,
        splitting=cluster.split_at,
        parts=len(parts),
        compiling=sum(seconds for seconds, _ in parts),
        longest=max(parts)[0],
        overlap=sum(size for _, size in parts) / len(diagram._compiled.native.to_bytes()),
        count=str(diagram.count()),
    )


def measure(bench, entry):
    file, workers = entry["file"], bench.options.workers
    one = bench.row("one", alone, file, lambda: [plain_cnf(bench, entry)])
    many = bench.row("cluster", simulated, f"{file} {workers}", lambda: [plain_cnf(bench, entry), workers])
    bench.agree(file, {"known": entry.get("count"), "one": one.get("count"), "cluster": many.get("count")})
    titles = {
        "parts": "parts",
        "compiling": "all parts, s",
        "longest": "longest part, s",
        "overlap": "size of the parts over the diagram's",
        "splitting": "splitting, s",
        "time": "expected, s",
    }
    row = {"file": short_name(file), "workers": workers, "one core, s": cell(one, "time")}
    return row | {title: cell(many, name) for name, title in titles.items()}


def main():
    parser = parser_for(__doc__, ("one", "cluster"), 600, "hard")
    parser.add_argument("--workers", type=int, default=64, help="(64)")
    bench = Bench(options := parser.parse_args())
    report([measure(bench, entry) for entry in bench.entries("features", "cnf")], options.csv)
    bench.finish()


if __name__ == "__main__":
    main()
