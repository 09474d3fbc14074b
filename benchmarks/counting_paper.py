"""Repeat the experiments of two papers, with the published figures beside ours.

Tables 1 to 5 are those of Dechter and Mateescu, "The Impact of AND/OR Search Spaces on Constraint Satisfaction and
Counting". "depths" is the comparison of pseudo trees in their companion paper on AND/OR search spaces for graphical
models. The networks are generated, so no files are needed. Everything runs on one thread, and times are CPU seconds.
A figure is "over" if an instance passed the limit, and is missing if a tighter network did.

Why the figures differ from the published ones:

- Means of a few instances vary widely, most of all near the tightness at which solutions appear. The node limit hides
  the published leads of 100 times and more.
- The generator allows the nearest whole number of rows. Of 8 rows, 20% and 30% both allow 2, and 70% and 80% both allow
  6, so such columns are equal. The paper's all differ, so its generator did something that it does not describe.
- The paper does not define relational forward checking. Ours narrows every unassigned variable of a constraint, also
  before the first choice, and so refutes the tightest networks with no node at all.
- Our elimination holds only live rows, so tight networks are cheap. The paper's times do not depend on the tightness.
- The companion paper does not say how its depth-first walk chooses the next neighbour.
- The published times are of another program and machine, so compare the nodes.
"""

import argparse
import random
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from statistics import mean
from typing import NamedTuple

from _rows import add_csv_flag, report

import aocompile as ao

LOOK_AHEADS = {"FC": "forward", "RFC": "relational"}


class Experiment(NamedTuple):
    """The parameters (N, K, C, S), the percentages of allowed rows, and what the paper reports."""

    parameters: tuple[int, int, int, int]
    percentages: range
    nodes: dict[tuple[str, str, int], list[int]]  # by space, look-ahead and i-bound
    seconds: list[float]  # of A/O FC at the largest i-bound
    elimination_seconds: list[float]


EXPERIMENTS = {
    "1": Experiment(
        (20, 3, 20, 4),
        range(10, 71, 10),
        {
            ("A/O", "FC", 0): [225, 518, 1192, 3552, 16003, 106651, 735153],
            ("A/O", "FC", 3): [225, 518, 1192, 3552, 16003, 106651, 735153],
            ("A/O", "FC", 6): [224, 512, 1162, 3306, 12765, 70273, 436554],
            ("A/O", "FC", 9): [224, 499, 1093, 2883, 8873, 28038, 79946],
            ("A/O", "RFC", 0): [154, 387, 1052, 3407, 15737, 106617, 735153],
            ("A/O", "RFC", 3): [154, 387, 1052, 3407, 15737, 106617, 735153],
            ("A/O", "RFC", 6): [154, 384, 1028, 3175, 12562, 70238, 436554],
            ("A/O", "RFC", 9): [153, 371, 962, 2761, 8705, 28003, 79946],
            ("OR", "FC", 0): [225, 519, 1203, 3810, 28079, 414463, 6533674],
            ("OR", "FC", 3): [225, 519, 1203, 3810, 28079, 414463, 6533674],
            ("OR", "FC", 6): [225, 519, 1203, 3764, 24700, 294525, 3931078],
            ("OR", "FC", 9): [225, 518, 1192, 3604, 18729, 166912, 1516976],
            ("OR", "RFC", 0): [154, 387, 1062, 3664, 27801, 414428, 6533674],
            ("OR", "RFC", 3): [154, 387, 1062, 3664, 27801, 414428, 6533674],
            ("OR", "RFC", 6): [154, 387, 1062, 3618, 24422, 294491, 3931078],
            ("OR", "RFC", 9): [154, 387, 1052, 3461, 18457, 166877, 1516976],
        },
        [0.00455, 0.01155, 0.025, 0.06405, 0.1724, 0.48865, 1.22135],
        [0.1011, 0.10155, 0.10115, 0.10025, 0.1, 0.0897, 0.08805],
    ),
    "2": Experiment(
        (40, 3, 50, 3),
        range(10, 61, 10),
        {
            ("A/O", "FC", 0): [78, 265, 999, 4735, 60163, 1601674],
            ("A/O", "FC", 3): [78, 265, 986, 4525, 46763, 689154],
            ("A/O", "FC", 6): [78, 265, 981, 4467, 41876, 487320],
            ("A/O", "FC", 9): [78, 265, 981, 4451, 37314, 362024],
            ("A/O", "FC", 13): [78, 265, 981, 4415, 30610, 170827],
            ("OR", "FC", 0): [78, 265, 1000, 4947, 273547, 384120807],
            ("OR", "FC", 3): [78, 265, 1000, 4947, 224739, 228667363],
            ("OR", "FC", 6): [78, 265, 1000, 4947, 185422, 141610990],
            ("OR", "FC", 9): [78, 265, 1000, 4947, 147329, 102316417],
            ("OR", "FC", 13): [78, 265, 999, 4761, 99923, 16210028],
        },
        [0.011, 0.03, 0.111, 0.457, 2.605, 11.974],
        [8.674, 8.714, 8.889, 8.709, 8.531, 8.637],
    ),
    "3": Experiment(
        (40, 2, 40, 3),
        range(10, 101, 10),
        {
            ("A/O", "FC", 0): [11, 17, 32, 55, 166, 3078, 22273, 204562, 988136, 4145934],
            ("A/O", "FC", 3): [11, 17, 32, 55, 155, 1503, 8747, 57778, 236466, 870866],
            ("A/O", "FC", 6): [11, 17, 32, 55, 148, 975, 4292, 24542, 95394, 298236],
            ("A/O", "FC", 10): [11, 17, 32, 55, 135, 746, 2365, 8646, 15050, 25717],
            ("OR", "FC", 10): [11, 17, 32, 55, 166, 14049, 635331, 25078186],
        },
        [0.0, 0.001, 0.003, 0.004, 0.01, 0.038, 0.11, 0.343, 0.587, 0.985],
        [],
    ),
    "4": Experiment(
        (60, 3, 80, 3),
        range(10, 61, 10),
        {("A/O", "FC", 12): [155, 643, 4181, 50544, 1091748, 14874689]},
        [0.042, 0.186, 1.229, 14.499, 279.051, 2296.488],
        [],
    ),
    "5": Experiment(
        (100, 2, 130, 3),
        range(10, 71, 10),
        {("A/O", "FC", 20): [70, 96, 406, 832, 4264, 35353, 1139860]},
        [0.069, 0.096, 0.193, 0.725, 3.572, 27.68, 677.045],
        [],
    ),
}

# By variables and parents: the published width, depth of the pseudo tree, and depth of the depth-first tree.
DEPTHS = {
    (50, 2): (9.5, 16.82, 36.03),
    (50, 3): (16.1, 23.34, 40.60),
    (50, 4): (20.9, 28.31, 43.19),
    (100, 2): (18.3, 27.59, 72.36),
    (100, 3): (31.0, 41.12, 80.47),
    (100, 4): (40.3, 50.53, 86.54),
}


class Instance(NamedTuple):
    network: ao.Network
    tree: ao.PseudoTree


class Cell(NamedTuple):
    """Means over the instances."""

    counts: list[int]
    nodes: float
    dead_ends: float
    seconds: float


Algorithm = Callable[[Instance], tuple[int, int, int]]
Cells = list[Cell | None]
"""One for each tightness, up to and including the first that passed the limit, which is None."""


def searching(space: str, look_ahead: str, bound: int, node_limit: int, instance: Instance) -> tuple[int, int, int]:
    tree = instance.tree if space == "A/O" else ao.PseudoTree.chain(instance.tree.order)
    parts = {"cache": bound, "look_ahead": LOOK_AHEADS[look_ahead], "node_limit": node_limit}
    result = ao.search.run(instance.network, "count", tree, **parts)
    return result.count, result.nodes, result.dead_ends


def eliminating(seconds: float, instance: Instance) -> tuple[int, int, int]:
    return ao.search.eliminate(instance.network, "count", instance.tree, time_limit=seconds).count, 0, 0


def compiling(seconds: float, instance: Instance) -> tuple[int, int, int]:
    return ao.compile(instance.network, threads=1, time_limit=seconds).count(), 0, 0


def measured(algorithm: Algorithm, instances: list[Instance]) -> Cell | None:
    started = time.process_time()
    try:
        counts, nodes, dead_ends = zip(*map(algorithm, instances), strict=True)
    except ao.LimitError:
        return None
    return Cell(list(counts), mean(nodes), mean(dead_ends), (time.process_time() - started) / len(instances))


def row_of(algorithm: Algorithm, columns: list[list[Instance]], stronger: Iterable[Cells] = ()) -> Cells:
    """Where an algorithm that never expands more nodes has passed the limit, this one need not be run to know."""
    hopeless = {len(cells) - 1 for cells in stronger if cells[-1] is None}
    cells: Cells = []
    for place, instances in enumerate(columns):
        cells.append(None if place in hopeless else measured(algorithm, instances))
        if cells[-1] is None:
            break
    return cells


def instances_of(experiment: Experiment, percentage: int, number: int) -> list[Instance]:
    networks = (ao.random_network(*experiment.parameters, percentage / 100, seed=seed) for seed in range(number))
    return [Instance(network, ao.pseudo_tree(network, "minfill")) for network in networks]


def check_counts(rows: Iterable[Cells], columns: int) -> None:
    found: list[set[tuple[int, ...]]] = [set() for _ in range(columns)]
    for cells in rows:
        for place, cell in enumerate(cells):
            found[place].update([tuple(cell.counts)] if cell else [])
    if any(len(own) > 1 for own in found):
        raise SystemExit(f"the algorithms disagree about the counts: {found}")


def counting_rows(name: str, options: argparse.Namespace) -> Iterator[dict]:
    experiment = EXPERIMENTS[name]
    columns = [instances_of(experiment, percentage, options.instances) for percentage in experiment.percentages]
    searches: dict[tuple[str, str, int], Cells] = {}
    for key in reversed(experiment.nodes):  # the strongest first
        stronger = [cells for (space, _, bound), cells in searches.items() if space == key[0] and bound >= key[2]]
        searches[key] = row_of(partial(searching, *key, options.node_limit), columns, stronger)
    best = ("A/O", "FC", max(bound for _, _, bound in searches))
    results = {  # the cells, and the published nodes and seconds
        "{} {}, i = {}".format(*key): (searches[key], nodes, experiment.seconds if key == best else [])
        for key, nodes in experiment.nodes.items()
    }
    if seconds := experiment.elimination_seconds:
        results["bucket elimination"] = row_of(partial(eliminating, options.time_limit), columns), [], seconds
    results["native compiler"] = row_of(partial(compiling, options.time_limit), columns), [], []
    check_counts((cells for cells, _, _ in results.values()), len(columns))
    for algorithm, (cells, nodes, seconds) in results.items():
        for place, percentage in enumerate(experiment.percentages):
            row = {"table": name, "algorithm": algorithm, "rows allowed, %": percentage}
            for cell in cells[place : place + 1]:
                row |= (
                    {"nodes": cell.nodes, "dead ends": cell.dead_ends, "s": cell.seconds} if cell else {"nodes": "over"}
                )
            for title, published in ("published nodes", nodes), ("published s", seconds):
                row[title] = published[place] if place < len(published) else ""
            yield row


def belief_network(variables: int, parents: int, seed: int) -> ao.Network:
    """In a random order, each variable but the first few has that many random earlier ones as its parents."""
    chance, network = random.Random(seed), ao.Network()
    order = [network.boolean(f"x{number}") for number in range(variables)]
    chance.shuffle(order)
    for place, child in enumerate(order):
        scope = [*(chance.sample(order[:place], parents) if place >= parents else []), child]
        shares = [chance.random() for _ in range(2 ** (len(scope) - 1))]
        network.factor(scope, [weight for share in shares for weight in (share, 1 - share)])
    return network


def depth_rows(instances: int) -> Iterator[dict]:
    for (variables, parents), published in DEPTHS.items():
        networks = [belief_network(variables, parents, seed) for seed in range(instances)]
        filled, walked = ([ao.pseudo_tree(network, name) for network in networks] for name in ("minfill", "dfs"))
        depths = (mean(tree.height - 1 for tree in trees) for trees in (filled, walked))
        row = {"table": "depths", "variables": variables, "parents": parents}
        figures = mean(tree.width for tree in filled), *depths
        for title, own, theirs in zip(
            ("width", "min-fill depth", "depth-first depth"), figures, published, strict=True
        ):
            row |= {title: own, f"published {title}": theirs}
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add, tables = parser.add_argument, [*EXPERIMENTS, "depths"]
    add("--tables", nargs="+", choices=tables, default=tables)
    add("--instances", type=int, default=3, help="for Tables 1 to 5; the paper has 20 (3)")
    add("--belief-instances", type=int, default=100, help="for the depths, as in the paper (100)")
    add("--node-limit", type=int, default=300_000, help="for one search (300000)")
    add("--time-limit", type=float, default=15, help="seconds for one elimination or compilation (15)")
    add_csv_flag(parser)
    options, rows = parser.parse_args(), []
    ao.search.run(ao.Network())  # so that no row pays for the import
    for name in options.tables:
        rows += depth_rows(options.belief_instances) if name == "depths" else counting_rows(name, options)
    report(rows, options.csv)


if __name__ == "__main__":
    main()
