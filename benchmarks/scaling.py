"""Measure how compiling scales: from one thread to two, or to ten times the variables at a fixed width.

    python benchmarks/scaling.py CORPUS threads|sizes

Two threads are tried on the CNF files and Bayesian networks that take one thread over 2 s, and must save the same
bytes. The families of fixed width are generated; their time includes reading, and their memory is the growth of the
process.
"""

import math
import random

import compiling
from _harness import Bench, parser_for, short_name, warmed_up
from _inputs import plain_bif, plain_cnf, write_cnf
from _rows import cell, report

LONG_SECONDS = 2


def implications(path, count):
    return write_cnf(path.with_suffix(".cnf"), count, [[-v, v + 1] for v in range(1, count)])


def banded_clauses(path, count):
    """Two random clauses of three literals in each window of ten variables. Each has a positive one, to be soluble."""
    chance = random.Random(1)
    scopes = (chance.sample(range(start, start + 10), 3) for start in range(1, count - 8) for _ in range(2))
    clauses = [[first, *(v * chance.choice((1, -1)) for v in rest)] for first, *rest in scopes]
    return write_cnf(path.with_suffix(".cnf"), count, clauses)


def grid_independent_sets(path, count):
    """Of a grid that is five vertices across."""
    edges = [[-v, -v - 1] for v in range(1, count) if v % 5] + [[-v, -v - 5] for v in range(1, count - 4)]
    return write_cnf(path.with_suffix(".cnf"), count, edges)


def markov_chain(path, count):
    """Of four states, with random weights."""
    chance = random.Random(1)
    scopes = [f"2 {v} {v + 1}" for v in range(count - 1)]
    tables = ["16 " + " ".join(str(chance.randint(1, 99)) for _ in range(16)) for _ in scopes]
    path.with_suffix(".uai").write_text(
        "\n".join(["MARKOV", str(count), "4 " * count, str(count - 1), *scopes, *tables])
    )
    return path.with_suffix(".uai")


def generated(trial, path):
    ao = warmed_up(path)
    with trial.timed("time"):
        diagram = ao.compile(path, threads=1)
    trial.note(size=diagram.size.links, width=diagram.tree.width, consistent=diagram.is_consistent())


def on_two_threads(bench, entry):
    """A row, or None if one thread is too quick or does not finish."""

    def path():
        return plain_bif(bench, entry) if entry["family"] == "bayes" else plain_cnf(bench, entry)

    one = bench.row("one", compiling.ours, entry["file"], lambda: [path()])
    if one.get("seconds", 0) <= LONG_SECONDS:
        return None
    two = bench.row("two", compiling.ours, entry["file"], lambda: [path(), 2], threads=2)
    bench.agree(f"{entry['file']}, saved bytes", {"one thread": one.get("digest"), "two": two.get("digest")})
    bench.agree(entry["file"], {"known": entry.get("count"), "two threads": two.get("count")})
    row = {"file": short_name(entry["file"])}
    for title, name in ("s", "seconds"), ("MB", "seconds peak"):
        row |= {f"one thread, {title}": cell(one, name), f"two threads, {title}": cell(two, name)}
    return row


def threads(bench):
    entries = [entry for entry in bench.entries("features", "cnf", "bayes") if ".net" not in entry["file"]]
    return [row for entry in entries if (row := on_two_threads(bench, entry))]


def family_row(bench, family, size):
    """The median of three runs, by time."""
    name, results = family.__name__, []
    for run in range(3):
        own = bench.row("sizes", generated, f"{name} {size} {run}", lambda: [family(bench.scratch / "own", size)])
        bench.agree(name, {"expected": True, "ours": own.get("consistent")})
        results.append(own)
    median = sorted(results, key=lambda own: own.get("time", math.inf))[1]
    titles = {"width": "width", "time": "s", "time growth": "MB", "size": "links"}
    return {"family": name, "variables": size} | {title: cell(median, key) for key, title in titles.items()}


def sizes(bench):
    families = (implications, banded_clauses, grid_independent_sets, markov_chain)
    return [family_row(bench, family, times * bench.options.variables) for family in families for times in (1, 10)]


def main():
    parser = parser_for(__doc__, ("one", "two", "sizes"), 10, "hard")
    parser.add_argument("task", choices=("threads", "sizes"))
    parser.add_argument("--variables", type=int, default=10_000, help="in the smaller network of a family (10000)")
    bench = Bench(options := parser.parse_args())
    report({"threads": threads, "sizes": sizes}[options.task](bench), options.csv)
    bench.finish()


if __name__ == "__main__":
    main()
