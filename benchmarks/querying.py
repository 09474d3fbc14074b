"""Time queries on compiled feature models against ddnnife, which reads d4's output.

    python benchmarks/querying.py CORPUS --results querying.json

Both are called from Python, on one core, after compiling, loading and one plain count. The questions are 100 counts,
each under three choices that are open and that one solution shares; the count of every feature (`value_counts` against
`count_multiple`); and 1,000 uniform samples, which we return as an array and ddnnife as lists.
After a step that fails, the later ones are not tried.
"""

import hashlib
import random
from itertools import compress

from _harness import Bench, parser_for, short_name, warmed_up
from _inputs import plain_cnf, read_cnf
from _rows import cell, report

QUESTIONS = ("count", "features", "samples")


def choices(trial, path):
    ao = warmed_up(path)
    with trial.timed("compile"):
        diagram = ao.compile(path, threads=1)
    chance, options = random.Random(1), diagram.options().values()
    undecided = list(compress(range(len(options)), (len(values) == 2 for values in options)))
    solutions = diagram.sample(100, seed=1).indices.tolist()
    trial.note(triples=[[v + 1 if row[v] else -v - 1 for v in chance.sample(undecided, 3)] for row in solutions])


def digest(numbers):
    return hashlib.sha256(" ".join(map(hex, numbers)).encode()).hexdigest()


def all_solutions(path, samples):
    """Whether each sample, a collection of literals, satisfies the clauses."""
    clauses = read_cnf(path)[1]
    return all(not sample.isdisjoint(clause) for sample in map(set, samples) for clause in clauses)


def ours(trial, path, triples):
    import numpy  # noqa: F401

    ao = warmed_up(path)
    with trial.timed("compile"):
        diagram = ao.compile(path, threads=1)
        diagram.count()
    names = list(diagram.variables)
    givens = [{names[abs(literal) - 1]: literal > 0 for literal in triple} for triple in triples]
    with trial.timed("count", len(givens)):
        counts = [diagram.count(given) for given in givens]
    trial.note(count_answer=digest(counts))
    features = trial.repeated("features", lambda _: diagram.value_counts())
    trial.note(features_answer=digest(own[True] for own in features.values()))
    rows = trial.repeated("samples", lambda seed: diagram.sample(1000, seed, threads=1)).indices[:10].tolist()
    trial.note(samples_answer=all_solutions(path, ([v if x else -v for v, x in enumerate(row, 1)] for row in rows)))


def ddnnife(trial, path, triples):
    import py_d4
    from ddnnife import Ddnnf

    variables = read_cnf(path)[0]
    with trial.timed("compile"):
        solver = py_d4.Solver(path)
        with open(f"{path}.nnf", "w") as file:
            file.write(solver.compile().getNNFString())
    with trial.timed("load"):
        circuit = Ddnnf.from_file(f"{path}.nnf", variables).as_mut()
        circuit.count([])
    with trial.timed("count", len(triples)):
        counts = [circuit.count(triple) for triple in triples]
    trial.note(count_answer=digest(counts))
    features = list(range(1, variables + 1))
    trial.note(features_answer=digest(trial.repeated("features", lambda _: circuit.count_multiple([], features))))
    samples = trial.repeated("samples", lambda seed: circuit.random([], 1000, seed))
    trial.note(samples_answer=all_solutions(path, samples[:10]))


TOOLS = {"ours": ours, "ddnnife": ddnnife}


def measure(bench, entry):
    file = entry["file"]
    prepared = bench.row(None, choices, file, lambda: [plain_cnf(bench, entry)])
    if "triples" not in prepared:
        return [prepared, {}]
    rows = {
        tool: bench.row(tool, function, file, lambda: [plain_cnf(bench, entry), prepared["triples"]])
        for tool, function in TOOLS.items()
    }
    for question in QUESTIONS:
        answers = {tool: row.get(f"{question}_answer") for tool, row in rows.items()}
        bench.agree(f"{file}, {question}", answers | ({"expected": True} if question == "samples" else {}))
    return list(rows.values())


def row_of(bench, entry):
    results = dict(zip(("aocompile", "ddnnife"), measure(bench, entry), strict=True))
    return {"file": short_name(entry["file"])} | {
        f"{tool}, {question} ms": cell(own, question, 1000) for question in QUESTIONS for tool, own in results.items()
    }


def main():
    bench = Bench(options := parser_for(__doc__, TOOLS, 10, "quick,hard").parse_args())
    report([row_of(bench, entry) for entry in bench.entries("features")], options.csv)
    bench.finish()


if __name__ == "__main__":
    main()
