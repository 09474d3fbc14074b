"""Time all marginals of Bayesian networks under five new observations, against pyAgrum's LazyPropagation.

    python benchmarks/inference.py CORPUS --results inference.json

Both are called from Python, on one core. Each case observes five random variables of a sample, or half of a tiny
network. pyAgrum is timed with one engine for all cases and with a new engine for each, and the faster counts. The batch
is 1,000 such cases, given as dictionaries. Preparing is reading and compiling, or reading and making an engine.
"""

import random

from _harness import Bench, parser_for, short_name, warmed_up
from _inputs import forward_samples, plain_bif
from _rows import cell, report

QUERIES, ROWS, SAMPLES = 5, 1000, 50
TOLERANCE = 1e-5  # pyAgrum reads its tables in single precision


def cases(trial, path):
    net, chance = warmed_up(path).read(path), random.Random(1)
    names, observed = list(net.variables), min(5, len(net.variables) // 2)
    rows = list(forward_samples(net, SAMPLES, chance)) * (ROWS // SAMPLES)
    trial.note(cases=[{name: row[name] for name in chance.sample(names, observed)} for row in rows])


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


def row_of(bench, entry):
    own, theirs = measure(bench, entry)
    row = {"file": short_name(entry["file"])}
    for title, name, times in ("prepare s", "prepare", 1), ("query ms", "query", 1000), ("MB", "query peak", 1):
        row |= {f"aocompile, {title}": cell(own, name, times), f"pyAgrum, {title}": cell(theirs, name, times)}
    return row | {"aocompile, batch row ms": cell(own, "row", 1000), "links": cell(own, "size")}


def main():
    bench = Bench(options := parser_for(__doc__, TOOLS, 10, "quick,hard").parse_args())
    entries = [entry for entry in bench.entries("bayes") if ".bif" in entry["file"]]
    report([row_of(bench, entry) for entry in entries], options.csv)
    bench.finish()


if __name__ == "__main__":
    main()
