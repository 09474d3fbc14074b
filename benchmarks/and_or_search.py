"""AND/OR against OR branch-and-bound, as in "AND/OR Branch-and-Bound for Graphical Models", on one thread.

python benchmarks/and_or_search.py CORPUS [--instances N] [--limit SECONDS]

The AND/OR search follows a min-fill pseudo tree, and the OR search the chain of its depth-first order. Neither caches,
shifts costs, reorders or starts from a solution. A row has the means of the nodes and of the CPU seconds. A run that
met the limit counts what it did until then, and is one of the unproved.
"""

import argparse
import statistics
import time
from pathlib import Path

from _rows import add_csv_flag, report

import aocompile as ao

CLASSES = [(20, 5, 100, 0.7), (30, 5, 90, 0.7), (50, 5, 80, 0.7)]
PLAIN = {"ordering": "static", "caching": False, "cost_shifting": False, "local_search": False}
BOUNDS = {
    **{f"static mini-buckets, i = {i}": {"bound": "mini-buckets", "i_bound": i} for i in (2, 4, 6, 8)},
    **{f"dynamic mini-buckets, i = {i}": {"bound": "dynamic-mini-buckets", "i_bound": i} for i in (2, 4, 6, 8)},
    "RDAC": {"bound": "rdac"},
    "MFDAC": {"bound": "mfdac"},
}


def means(runs, limit, optima):
    """``runs`` are networks with their options. ``optima`` checks that all configurations agree."""
    nodes, seconds, unproved = [], [], 0
    for net, options in runs:
        start = time.process_time()
        try:
            best = ao.optimize(net, threads=1, time_limit=limit, **options)
        except ao.LimitError:  # not even a solution
            return {"nodes": "time", "s": "time", "unproved": len(runs)}
        seconds.append(time.process_time() - start)
        nodes.append(best.nodes)
        unproved += not best.optimal
        assert not best.optimal or optima.setdefault(net, best.cost) == best.cost
    return {"nodes": float(statistics.mean(nodes)), "s": statistics.mean(seconds), "unproved": unproved}


def compare(name, nets, bounds, limit):
    trees, optima = [ao.pseudo_tree(net, "minfill") for net in nets], {}
    chains = [ao.PseudoTree.chain(tree.order) for tree in trees]
    width, height = (statistics.mean(getattr(tree, size) for tree in trees) for size in ("width", "height"))
    for label, options in bounds.items():
        row = {"network": name, "width": width, "height": height, "bound": label}
        for space, own in ("AND/OR", trees), ("OR", chains):
            runs = [(net, PLAIN | options | {"tree": tree}) for net, tree in zip(nets, own, strict=True)]
            row |= {f"{space}, {title}": mean for title, mean in means(runs, limit, optima).items()}
        yield row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder that has costs/CELAR6-SUB0.wcsp.gz")
    parser.add_argument("--instances", type=int, default=3, help="of each random class (3; the paper has 20)")
    parser.add_argument("--limit", type=float, default=2, help="seconds a run (2; the paper has 180)")
    add_csv_flag(parser)
    options, rows = parser.parse_args(), []
    for shape in CLASSES:
        nets = [ao.random_cost_network(*shape, seed=seed) for seed in range(options.instances)]
        rows += compare(f"{shape[0]} variables, {shape[2]} tables", nets, BOUNDS, options.limit)
    later = {
        "MFDAC, after local search": {"bound": "mfdac", "local_search": True},
        "MFDAC, dynamic ordering": {"bound": "mfdac", "ordering": "dynamic"},
        "EDAC, dynamic ordering": {"bound": "edac", "ordering": "dynamic"},
    }
    celar = ao.read(options.corpus / "costs" / "CELAR6-SUB0.wcsp.gz")
    rows += compare("CELAR6-SUB0", [celar], {"MFDAC": BOUNDS["MFDAC"]} | later, options.limit)
    report(rows, options.csv)


if __name__ == "__main__":
    main()
