"""Time the tables route: its kernel beside the memory's bandwidth, two threads beside one, and pyAgrum.

    python benchmarks/tables.py CORPUS kernel|threads|posterior|all

`kernel` sweeps Markov networks whose tables are far larger than the cache, on one thread, in memory that has been
touched before. `posterior` asks for one variable under three observed leaves, on a network that is already read.
`all` asks for every marginal under that evidence, from the file, in a fresh process with its imports done. Times are
the best of a few runs, and include planning, except for `kernel`. Memory is how far the process's peak grows.
"""

import argparse
import gzip
import itertools
import json
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections import deque
from pathlib import Path

import numpy as np
from _inputs import forward_samples
from _rows import add_csv_flag, report

import aocompile as ao


def best_time(work, runs=3):
    times = []
    while len(times) < runs and sum(times) < 5:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def markov(edges, values=2):
    net, chance = ao.Network(), random.Random(1)
    for name in dict.fromkeys(str(end) for edge in edges for end in edge):
        net.variable(name, range(values))
    for edge in edges:
        net.factor(list(map(str, edge)), [chance.uniform(0.5, 2) for _ in range(values**2)])
    return net


def grid(side, values=2):
    cells = list(itertools.product(range(side), repeat=2))
    return markov(
        [((r, c), (r + dr, c + 1 - dr)) for r, c in cells for dr in (0, 1) if max(r + dr, c + 1 - dr) < side], values
    )


def bipartite(side):
    return markov(list(itertools.product(range(side), range(side, 2 * side))))


def kernel(_):
    from aocompile.core import _native
    from aocompile.runtime._tasks import Venue
    from aocompile.runtime._watch import Watch
    from aocompile.totals._choosing import Choice

    source, target = np.ones(1 << 25), np.ones(1 << 25)
    bandwidth = 16 * len(source) / best_time(lambda: np.multiply(source, 2, out=target)) / 1e9
    for name, net in {"bipartite 24": bipartite(24), "grid 24": grid(24), "grid 15, 3 values": grid(15, 3)}.items():
        choice = Choice(net._draft.contents(), {}, "weight", "tables", Venue(1, Watch()))
        runner = _native.TableRunner(plan := choice.planning.settled(threads=None), choice.prepared.unit)
        seconds = best_time(lambda: [runner.log_weights(own, 1) for own in range(int(plan.cost[3]))])  # noqa: B023
        speed = 8 * plan.entries_moved / seconds / 1e9
        yield {"network": name, "GB/s": speed, "NumPy, GB/s": bandwidth, "products a ns": plan.cost[1] / seconds / 1e9}


def threads(_):
    for name, ask, net in [
        ("weight, grid 26", ao.log10_weight, grid(26)),
        ("marginals, grid 23", ao.marginals, grid(23)),
        ("marginals, bipartite 24", ao.marginals, bipartite(24)),
    ]:
        one, two = (best_time(lambda: ask(net, threads=count), 2) for count in (1, 2))  # noqa: B023
        yield {"question": name, "one thread, s": one, "two threads, s": two}


def question(path):
    """Three leaves with the values of a forward sample, and another variable."""
    net, chance = ao.read(path), random.Random(1)
    parents, (values,) = {name: net.parents(name) for name in net.variables}, forward_samples(net, 1, chance)
    leaves = sorted(set(parents) - {own for above in parents.values() for own in above})
    given = {name: net[name].values[values[name]] for name in chance.sample(leaves, min(3, len(leaves)))}
    return net, given, chance.choice(sorted(set(parents) - set(leaves)))


def by_pyagrum(network, given, targets):
    import pyagrum

    inference = pyagrum.LazyPropagation(network)
    inference.setNumberOfThreads(1)
    inference.setEvidence(given)
    if len(targets) == 1:
        inference.addTarget(targets[0])
    inference.makeInference()
    return {name: inference.posterior(name).tolist() for name in targets}


def plain_files(corpus):
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted((corpus / "bayes").glob("*.bif*")):
            data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            (plain := Path(folder, path.name.removesuffix(".gz"))).write_bytes(data)
            yield str(plain)


def posterior(corpus):
    import pyagrum

    for path in plain_files(corpus):
        if Path(path).stem in ("link", "munin1", "barley", "diabetes", "pigs"):
            (net, given, target), theirs = question(path), pyagrum.loadBN(path)
            ours = lambda: ao.marginals(net, given, targets=[target], threads=1)  # noqa: B023, E731
            peer = lambda: by_pyagrum(theirs, given, [target])  # noqa: B023, E731
            assert np.allclose(list(ours()[target].values()), peer()[target], atol=1e-4)
            one, other = best_time(ours, 5), best_time(peer, 5)
            yield {"file": Path(path).stem, "aocompile, ms": 1e3 * one, "pyAgrum, ms": 1e3 * other}


def in_this_process(tool, path, given):
    import resource

    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    resource.setrlimit(resource.RLIMIT_AS, (12 << 30, 12 << 30))
    if tool == "aocompile":
        work = lambda: ao.marginals(path, given, threads=1)  # noqa: E731
    else:
        import pyagrum

        work = lambda: by_pyagrum(net := pyagrum.loadBN(path), given, list(net.names()))  # noqa: E731
    peak = lambda: int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024  # noqa: E731
    before, answers = peak(), deque(maxlen=1)
    figures = [1e3 * best_time(lambda: answers.append(work())), peak() - before]
    shares = {name: list(own.values() if tool == "aocompile" else own) for name, own in answers[0].items()}
    print(json.dumps([*figures, shares]))


def every_marginal(corpus):
    for path in plain_files(corpus):
        command = [sys.executable, __file__, "--one", path, json.dumps(question(path)[1])]
        row, answers = {"file": Path(path).stem}, []
        for tool in ("aocompile", "pyAgrum"):
            printed = subprocess.run([*command, tool], capture_output=True).stdout
            row[f"{tool}, ms"], row[f"{tool}, MB"], shares = json.loads(printed) if printed else ("failed", "", {})
            answers.append(shares)
        ours, theirs = answers
        assert not ours or all(np.allclose(ours[name], theirs[name], atol=1e-4) for name in theirs), path
        yield row


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:2] == ["--one"]:
        sys.exit(in_this_process(sys.argv[4], sys.argv[2], json.loads(sys.argv[3])))
    parts = {"kernel": kernel, "threads": threads, "posterior": posterior, "all": every_marginal}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("task", choices=parts)
    add_csv_flag(parser)
    options = parser.parse_args()
    report(list(parts[options.task](options.corpus)), options.csv)
