"""Race the command against its peers on competition files.

    python benchmarks/competitions.py FIELD count --results competitions.json --csv count.csv

FIELD is the folder `field` that gather.py writes. Each tool has one core and a fresh process. Times and the limit are
in processor seconds, which include reading the uncompressed file, but not starting Python and importing the tool. The
counters among the peers get the clauses in a plain form. To compile is to build a diagram and count it, as tididi-cnf
does both in one call. An optimum counts only when it is proved.
"""

import io
import json
import math
import re
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path

from _harness import TINY_FILES, Bench, parser_for, warmed_up
from _inputs import log10_weight, plain_cnf, read_observations, read_uai, unpacked
from _races import print_race, race_row
from _rows import report

TOLERANCE = 1e-5  # on a base-10 logarithm: toulbar2 rounds each entry of a table
MARGINALS_TOLERANCE = 1e-4
TITLES = {"ours": "aocompile", "ganak": "Ganak", "tididi": "tididi-cnf", "toulbar2": "toulbar2", "numpy": "NumPy"}
MODULES = {"ganak": "pyganak", "tididi": "tididi_cnf", "toulbar2": "pytoulbar2", "numpy": "cotengra"}
TASKS = {  # its title, the task whose files it takes, and the peers
    "count": ("Counts", "count", ["ganak", "tididi"]),
    "projected": ("Projected counts", "projected", ["ganak", "tididi"]),
    "compile": ("Compiling", "count", ["tididi"]),
    "marginals": ("Marginals", "marginals", ["numpy"]),
    "optima": ("Optima", "optima", ["toulbar2"]),
}
COMMANDS = {"count": "count", "projected": "count", "marginals": "marginals", "optima": "optimize"}


def ours(trial, task, path, evidence):
    tiny = trial.path.with_name("tiny.uai" if task in ("marginals", "optima") else "tiny.cnf")
    ao = warmed_up(tiny)
    from aocompile.cli import main

    if task == "compile":  # the command does not print the count, by which the diagram is checked
        try:
            with trial.processor_timed("seconds"):
                count = ao.compile(path, threads=1).count()
        except ao.LimitError:
            return trial.note(failure="memory")
        return trial.note(count=str(count))
    command = [COMMANDS[task], "--json", "--threads", "1"]
    tiny.write_text(TINY_FILES[tiny.suffix] + "\n")
    main([*command, str(tiny)])  # the command imports its engines on first use
    with redirect_stdout(io.StringIO()) as output, trial.processor_timed("seconds"):
        status = main([*command, path, *(["--evidence", evidence] if evidence else [])])
    if status:
        return trial.note(failure="memory" if status == 3 else "error")
    answer = json.loads(output.getvalue())
    assert answer.get("optimal", True)
    trial.note(**{key: answer[key] for key in ("count", "cost", "log10_weight") if key in answer})
    if task == "marginals":
        trial.note(first=[next(iter(shares.values())) for shares in answer["marginals"].values()])


def ganak(trial, _task, path):
    import pyganak

    with trial.processor_timed("seconds"):  # it has no reader, so this is the least that reads a plain file
        counter, lines = pyganak.Counter(), Path(path).read_text(encoding="utf-8").splitlines()
        header = next(number for number, line in enumerate(lines) if line.startswith("p"))
        counter.new_vars(int(lines[header].split()[2]))
        counter.add_clauses([list(map(int, line.split()[:-1])) for line in lines[header + 1 :]])
        for line in lines[:header]:
            if line.startswith("c p show"):
                counter.set_sampling_set(list(map(int, line.split()[3:-1])))
        count = counter.count()
    trial.note(count=str(count))


def tididi(trial, task, path):
    import tididi_cnf

    mode = "compile" if task == "compile" else "pmc" if b"c p show" in Path(path).read_bytes() else "mc"
    with trial.processor_timed("seconds"):
        count = tididi_cnf.count_file(path, mode=mode).count
    trial.note(count=str(count))


def toulbar2(trial, _task, path, _evidence):
    import pytoulbar2

    with trial.processor_timed("seconds"):
        problem = pytoulbar2.CFN()
        problem.Read(path)  # it finds the evidence by the file's name
        values, cost, _ = problem.Solve()
    trial.note(**{"log10_weight": log10_weight(path, values)} if path.endswith(".uai") else {"cost": cost})


def by_numpy(trial, _task, path, evidence):
    import _junction_tree

    with trial.processor_timed("seconds"):
        marginals = _junction_tree.marginals(*read_uai(path), read_observations(evidence) if evidence else {})
    trial.note(first=[float(own[0]) for own in marginals])


TOOLS = {"ours": ours, "ganak": ganak, "tididi": tididi, "toulbar2": toulbar2, "numpy": by_numpy}


def check(bench, entry, rows):
    file = entry["file"]
    for key in ("count", "cost"):
        bench.agree(file, {tool: row.get(key) for tool, row in rows.items()})
    logs = {tool: row["log10_weight"] for tool, row in rows.items() if "log10_weight" in row}
    if "log10_count" in entry:
        counts = {tool: int(row["count"]) for tool, row in rows.items() if "count" in row}
        logs = {tool: math.log10(count) if count else -math.inf for tool, count in counts.items()}
        logs["known"] = entry["log10_count"]
    if logs and not math.isclose(min(logs.values()), max(logs.values()), abs_tol=TOLERANCE):
        bench.agree(f"{file}, logarithm", logs)
    firsts = [row["first"] for row in (entry, *rows.values()) if "first" in row]
    if any(max(shares) - min(shares) > MARGINALS_TOLERANCE for shares in zip(*firsts, strict=False)):
        bench.faults.append(f"{file}: the marginals")


def measure(bench, entry, tools):
    task, limit = bench.options.task, bench.options.limit

    def arguments(tool):
        if tool in ("ganak", "tididi"):
            return [task, plain_cnf(bench, entry, projected=task == "projected")]
        return [task, unpacked(bench, entry["file"]), "evidence" in entry and unpacked(bench, entry["evidence"])]

    name = f"{task} {entry['file']}"
    rows = {tool: bench.row(tool, TOOLS[tool], name, lambda tool=tool: arguments(tool)) for tool in tools}
    check(bench, entry, rows)
    return race_row(entry["file"], limit, {TITLES[tool]: result for tool, result in rows.items()})


def main():
    parser = parser_for(__doc__, TOOLS, 10, folder="a folder with field.json, which lists each file with its task")
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth file of the task (1)")
    options = parser.parse_args()
    title, source, peers = TASKS[options.task]
    if options.every < 1 or options.limit <= 0:
        parser.error("--every and --limit must be positive")
    if not (index := options.corpus / "field.json").is_file():
        parser.error(f"there is no {index}; gather.py writes it")
    entries = [entry for entry in json.loads(index.read_text()) if entry["task"] == source][:: options.every]
    if not (entries := [entry for entry in entries if re.search(options.match, entry["file"])]):
        parser.error(f"{index} lists no such file for this task")
    if absent := [TITLES[peer] for peer in peers if peer in options.tools.split(",") and not find_spec(MODULES[peer])]:
        parser.error(f'not installed: {", ".join(absent)}; run pip install ".[peers]"')

    bench = Bench(options)
    report(rows := [measure(bench, entry, ["ours", *peers]) for entry in entries], options.csv)
    print_race(title, rows)
    bench.finish()


if __name__ == "__main__":
    main()
