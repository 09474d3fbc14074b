"""Compare the sizes of AND/OR diagrams and OBDDs, on one thread.

    python benchmarks/obdd.py CORPUS features|families [--time-limit SECONDS] [--only NAME ...]

`features` takes feature models of the corpus. `families` takes generated networks that grow, on min-fill trees.
"""

import argparse
import warnings
from pathlib import Path

import networkx as nx
from _rows import add_csv_flag, report

import aocompile as ao

KINDS = ("factored", "classic", "obdd", "sifted")
MODELS = [
    "berkeleydb.dimacs",
    "tankwar.dimacs",
    "e_shop.dimacs",
    "uClibc.dimacs",
    "pc-richmond.dimacs",
    "toybox.cnf",
    "axTLS.cnf",
    "busybox-1.18.0-knueppel.dimacs",
    "uClinux-distribution.dimacs",
    "uClinux.cnf",
    "financialservices-2018-05-09.dimacs",
    "cdl-aaed2000.dimacs",
    "automotive01.dimacs",
]


def half_of(size):
    net = ao.Network()
    net.require(ao.exactly(size // 2, [net.boolean(f"x{number}") for number in range(size)]))
    return net


def row_of(name, net, tree, options):
    result = ao.compare(net, tree, time_limit=options.time_limit, memory_limit=options.memory_limit, threads=1)
    if result.counts_agree is False:
        raise SystemExit(f"{name}: the counts differ")
    row = {"model": name, "variables": len(net.variables)}
    for size in ("nodes", "links"):
        for kind in KINDS:
            own = getattr(result, kind)
            row[f"{kind}, {size}"] = own.limit if own.nodes is None else getattr(own, size)
    return row


def features(options):
    for name in options.only:
        yield row_of(Path(name).stem, ao.read(options.corpus / "features" / name), "auto", options)


def families(options):
    networks = {
        "Balanced trees": [ao.independent_sets(nx.balanced_tree(2, depth)) for depth in range(2, 8)],
        "Chains": [ao.independent_sets(nx.path_graph(2**power)) for power in range(3, 9)],
        "Square grids": [ao.independent_sets(nx.grid_2d_graph(side, side)) for side in range(3, 8)],
        "Random networks": [ao.random_network(size, 2, size // 2, 3, 0.75, seed=1) for size in (10, 20, 30, 45, 60)],
        "Exactly half are true": [half_of(2**power) for power in range(3, 7)],
    }
    return (row_of(family, net, "minfill", options) for family, own in networks.items() for net in own)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, help="a folder that has the models in features/")
    parser.add_argument("task", choices=("features", "families"))
    parser.add_argument("--time-limit", type=float, default=20, help="for all four diagrams of one model (20)")
    parser.add_argument("--memory-limit", type=float, default=2000)
    parser.add_argument("--only", nargs="+", default=MODELS, metavar="NAME")
    add_csv_flag(parser)
    options = parser.parse_args()
    warnings.simplefilter("ignore", ao.InputWarning)
    report(list({"features": features, "families": families}[options.task](options)), options.csv)


if __name__ == "__main__":
    main()
