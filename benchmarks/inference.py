"""Time all marginals of Bayesian networks under five new observations, against pyAgrum's LazyPropagation.

    python benchmarks/inference.py CORPUS --results inference.json

Both are called from Python, on one core. Each case observes five random variables of a sample of the network. pyAgrum
is timed with one engine for all cases and with a new engine for each, and the faster counts. The batch is 1,000 such
cases, given as dictionaries. Preparing is reading and compiling, or reading and making an engine.
"""

import math
import random

from _harness import Bench, cell, parser_for, print_ratios, print_table, short_name, warmed_up
from _inputs import plain_bif

QUERIES, ROWS = 20, 1000
TOLERANCE = 1e-5  # pyAgrum reads its tables in single precision


def cases(trial, path):
    ao = warmed_up(path)
    with trial.timed("prepare"):
        diagram = ao.compile(path, threads=1)
    chance, names = random.Random(1), list(diagram.variables)
    rows = diagram.sample(ROWS, seed=1).indices.tolist()
    trial.note(cases=[{names[v]: row[v] for v in chance.sample(range(len(names)), 5)} for row in rows])


def ours(trial, path, indexed):
    ao = warmed_up(path)
    ao.compile(ao.random_network(2, 2, 1, 2, 1)).batch([{}], threads=1).marginals()
    with trial.timed("prepare"):
        diagram = ao.compile(path, threads=1)
        diagram.marginals()
    domains = diagram.variables
    givens = [{name: domains[name][index] for name, index in case.items()} for case in indexed]
    with trial.timed("query", QUERIES):
        for given in givens[:QUERIES]:
            last = diagram.marginals(given)
    trial.note(size=diagram.size.links, marginals={name: list(own.values()) for name, own in last.items()})
    with trial.timed("row", ROWS):
        found = diagram.batch(givens, threads=1).marginals()
    trial.note(batch_marginals={name: list(own.values()) for name, own in found[QUERIES - 1].items()})


def pyagrum(trial, path, indexed):
    import pyagrum as gum

    gum.setNumberOfThreads(1)
    with trial.timed("prepare"):
        network = gum.loadBN(path)
        engine = gum.LazyPropagation(network)
    nodes = list(network.nodes())

    def marginals(engine, case):
        engine.setEvidence(case)
        engine.makeInference()
        return [engine.posterior(node) for node in nodes]

    with trial.timed("query", QUERIES):
        for case in indexed[:QUERIES]:
            last = marginals(engine, case)
    trial.note(marginals={network.variable(node).name(): own.tolist() for node, own in zip(nodes, last, strict=True)})
    kept = trial.row["query"]
    with trial.timed("anew", QUERIES):
        for case in indexed[:QUERIES]:
            marginals(gum.LazyPropagation(network), case)
    trial.note(query=min(kept, trial.row["anew"]))


TOOLS = {"ours": ours, "pyagrum": pyagrum}


def measure(bench, entry):
    file, path = entry["file"], plain_bif(bench, entry)
    prepared = bench.row(None, cases, file, lambda: [path])
    if "cases" not in prepared:
        return prepared, {}
    own, theirs = (bench.row(tool, f, file, lambda: [path, prepared["cases"]]) for tool, f in TOOLS.items())
    for source, other in (("pyAgrum", theirs.get("marginals")), ("the batch", own.get("batch_marginals"))):
        if other and "marginals" in own:
            pairs = (pair for name in other for pair in zip(own["marginals"][name], other[name], strict=True))
            if not all(abs(one - two) <= TOLERANCE for one, two in pairs):
                bench.faults.append(f"{file}: our marginals differ from those of {source}")
    return own, theirs


def pays_off(own, theirs):
    """The number of queries from which our total time is the lower."""
    if "query" not in own or "query" not in theirs:
        return ""
    saved = theirs["query"] - own["query"]
    return f"{max(1, math.ceil((own['prepare'] - theirs['prepare']) / saved)):,}" if saved > 0 else "never"


def main():
    bench = Bench(parser_for(__doc__, TOOLS, 120, "quick").parse_args())
    entries = [entry for entry in bench.entries("bayes") if "pyagrum_query" in entry.get("peer_seconds", {})]
    files = {short_name(entry["file"]): measure(bench, entry) for entry in entries}
    single = {f: theirs["query"] / own["query"] for f, (own, theirs) in files.items() if "query" in own.keys() & theirs}
    batched = {file: own["query"] / own["row"] for file, (own, _) in files.items() if "row" in own}

    def both(file, name, times=1):
        return " / ".join(cell(row, name, times) for row in files[file])

    print("A pair of figures is ours / pyAgrum's.")
    header = ["Query, ms", "Speed-up", "Row of a batch, ms", "Gain", "Preparing, s", "Peak MB", "Links", "Pays off at"]
    print_table(
        ["Network", *header],
        (
            [
                file,
                *(both(file, "query", 1000), cell(single, file)),
                *(cell(own, "row", 1000), cell(batched, file)),
                *(both(file, "prepare"), both(file, "query peak"), cell(own, "size"), pays_off(own, theirs)),
            ]
            for file, (own, theirs) in files.items()
        ),
    )
    print_ratios("All marginals, speed-up on pyAgrum", single)
    print_ratios("A single query's time over that of a row in a batch", batched)
    bench.finish()


if __name__ == "__main__":
    main()
