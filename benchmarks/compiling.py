"""Race compiling against d4 and tididi-cnf, on the CNF files and feature models of the corpus.

    python benchmarks/compiling.py CORPUS --results compiling.json

Each tool has one core, a fresh process, and the same plain file. Its time includes reading the file and choosing a
tree, but not imports. tididi-cnf counts in the same call. Memory is the peak of the process, without the fork in which
tididi-cnf simplifies. Sizes are our links, d4's edges and tididi-cnf's pairs.
"""

import hashlib
import pickle

from _harness import Bench, parser_for, warmed_up
from _inputs import plain_cnf
from _races import print_race, race_row
from _rows import report

TITLE = "Compiling the corpus"


def ours(trial, path, threads=1):
    ao = warmed_up(path)
    with trial.timed("seconds"):
        diagram = ao.compile(path, threads=threads)
    trial.note(size=diagram.size.links, digest=hashlib.sha256(pickle.dumps(diagram)).hexdigest())
    trial.note(count=str(diagram.count()))


def d4(trial, path):
    import py_d4

    with trial.timed("seconds"):
        solver = py_d4.Solver(path)
        circuit = solver.compile()
    trial.note(size=circuit.getNbEdges())
    trial.note(count=str(circuit.count([])))


def tididi(trial, path):
    import tididi_cnf

    with trial.timed("seconds"):
        answer = tididi_cnf.count_file(path, mode="compile")
    trial.note(size=answer.stats.get("tdd_pairs", 0), count=str(answer.count))


TOOLS = {"ours": ours, "d4": d4, "tididi": tididi}
TITLES = {"ours": "aocompile", "d4": "d4", "tididi": "tididi-cnf"}


def measure(bench, entry):
    file = entry["file"]
    results = {TITLES[tool]: bench.row(tool, f, file, lambda: [plain_cnf(bench, entry)]) for tool, f in TOOLS.items()}
    bench.agree(file, {"known": entry.get("count")} | {tool: own.get("count") for tool, own in results.items()})
    row = race_row(file, bench.options.limit, results)
    for title, name in ("size", "size"), ("MB", "seconds peak"):
        row |= {f"{tool}, {title}": own.get(name, "") for tool, own in results.items()}
    return row


def main():
    bench = Bench(options := parser_for(__doc__, TOOLS, 10, "quick,hard,open").parse_args())
    report(rows := [measure(bench, entry) for entry in bench.entries("features", "cnf")], options.csv)
    print_race(TITLE, rows)
    bench.finish()


if __name__ == "__main__":
    main()
