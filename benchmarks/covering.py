"""Compare the sizes of covering samples with the best published ones, and with ddnnife's.

    python benchmarks/covering.py COVERING --results covering.json

COVERING is a folder with covering.json, which lists each model with its strength, its number of interactions and its
best published size. We get `--budget` seconds on one core, reading included. ddnnife's time includes compiling with d4.
It reads only clauses, and covers all variables, also those that a model does not ask for.
"""

import json
import lzma
import re
from pathlib import Path

from _harness import Bench, parser_for
from _inputs import read_cnf, write_cnf
from _rows import cell, report


def ours(trial, path, strength, budget):
    import aocompile as ao

    def note_first(progress):
        if progress.best and "first" not in trial.row:
            trial.note(first=progress.seconds)

    with trial.timed("seconds"):
        sample = ao.cover(path, strength, seed=1, time_limit=budget, progress=note_first)
    if not sample.complete:  # its few rows are no result
        trial.note(rows="time")
        return
    trial.note(rows=len(sample), bound=sample.lower_bound, covered=sample.covered)
    trial.note(first=trial.row.get("first", trial.row["seconds"]))


def ddnnife(trial, path, strength, _budget):
    import py_d4
    from ddnnife import Ddnnf

    variables = read_cnf(path)[0]
    with trial.timed("seconds"):
        solver = py_d4.Solver(path)
        Path(f"{path}.nnf").write_text(solver.compile().getNNFString())
        sample = Ddnnf.from_file(f"{path}.nnf", variables).sample_t_wise(strength)[0]
    trial.note(rows=len(sample.complete_configs) + len(sample.partial_configs))


def model_file(bench, entry):
    """A feature model as DIMACS, without the repeats and tautologies that crash d4. An ACTS file stays as it is."""
    path = bench.options.corpus / entry["file"]
    if path.suffix != ".xz":
        return path
    model = json.loads(lzma.decompress(path.read_bytes()))
    clauses = [own for own in map(dict.fromkeys, model["cnf_clauses"]) if not any(-literal in own for literal in own)]
    shown = " ".join(["c p show", *map(str, range(1, model["num_concrete_features"] + 1)), "0"])
    return write_cnf(bench.scratch / "model.cnf", model["num_variables"], clauses, [shown])


def measure(bench, entry):
    def arguments():
        return [model_file(bench, entry), entry["strength"], bench.options.budget]

    file = entry["file"]
    own = bench.row("ours", ours, file, arguments)
    bench.agree(f"{file}, interactions", {"ours": own.get("covered"), "published": entry["interactions"]})
    return own, bench.row("ddnnife", ddnnife, file, arguments) if file.endswith(".xz") else {}


def row_of(bench, entry):
    own, peer = measure(bench, entry)
    row = {
        "file": Path(entry["file"]).name.partition(".")[0],
        "strength": entry["strength"],
        "published": entry["best"],
    }
    titles = {"rows": "rows", "bound": "lower bound", "first": "first suite, s", "seconds": "end, s"}
    row |= {title: cell(own, name) for name, title in titles.items()}
    return row | ({"ddnnife, rows": cell(peer, "rows"), "ddnnife, s": cell(peer, "seconds")} if peer else {})


def main():
    parser = parser_for(__doc__, ["ours", "ddnnife"], 60, folder="a folder with covering.json")
    parser.add_argument("--budget", type=float, default=10, metavar="SECONDS", help="ours, below --limit (10)")
    bench = Bench(options := parser.parse_args())
    entries = json.loads((options.corpus / "covering.json").read_text())
    report([row_of(bench, entry) for entry in entries if re.search(options.match, entry["file"])], options.csv)
    bench.finish()


if __name__ == "__main__":
    main()
