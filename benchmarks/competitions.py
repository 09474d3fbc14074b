"""Race the command against its peers on competition files, and print a row of the first table of docs/performance.md.

    python benchmarks/competitions.py FIELD count --results competitions.json --csv count.csv

FIELD is the folder `field` that gather.py writes. Each tool has one core and a fresh process. Times and the limit are
in processor seconds, which include reading the uncompressed file, but not starting Python and importing the tool. The
counters among the peers get the clauses in a plain form. To compile is to build a diagram and count it, as tididi-cnf
does both in one call. An optimum counts only when it is proved.

The speed-up is the geometric mean over the files that any tool finished, against the fastest peer of each. A miss
counts as the limit, and 0.05 s is added to each time, so that milliseconds do not decide a ratio.
"""

import csv
import io
import json
import math
import re
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

from _harness import TINY_FILES, Bench, cell, parser_for, print_table, short_name, warmed_up
from _inputs import log10_weight, plain_cnf, unpacked

SHIFT = 0.05
TOLERANCE = 1e-5  # on a base-10 logarithm: toulbar2 rounds each entry of a table
TITLES = {"ours": "aocompile", "ganak": "Ganak", "tididi": "tididi-cnf", "toulbar2": "toulbar2"}
MODULES = {"ganak": "pyganak", "tididi": "tididi_cnf", "toulbar2": "pytoulbar2"}
TASKS = {  # the row's title, the task whose files it takes, and the peers
    "count": ("Counts", "count", ["ganak", "tididi"]),
    "projected": ("Projected counts", "projected", ["ganak", "tididi"]),
    "compile": ("Compiling", "count", ["tididi"]),
    "optima": ("Optima", "optima", ["toulbar2"]),
}


def ours(trial, task, path, evidence):
    tiny = trial.path.with_name("tiny.uai" if task == "optima" else "tiny.cnf")
    ao = warmed_up(tiny)
    from aocompile.cli import main

    if task == "compile":  # the command does not print the count, by which the diagram is checked
        try:
            with trial.processor_timed("seconds"):
                count = ao.compile(path, threads=1).count()
        except ao.LimitError:
            return trial.note(failure="memory")
        return trial.note(count=str(count))
    command = ["optimize" if task == "optima" else "count", "--json", "--threads", "1"]
    tiny.write_text(TINY_FILES[tiny.suffix] + "\n")
    main([*command, str(tiny)])  # the command imports its engines on first use
    with redirect_stdout(io.StringIO()) as output, trial.processor_timed("seconds"):
        status = main([*command, path, *(["--evidence", evidence] if evidence else [])])
    if status:
        return trial.note(failure="memory" if status == 3 else "error")
    answer = json.loads(output.getvalue())
    assert answer.get("optimal", True)
    trial.note(**{key: answer[key] for key in ("count", "cost", "log10_weight") if key in answer})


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


TOOLS = {"ours": ours, "ganak": ganak, "tididi": tididi, "toulbar2": toulbar2}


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


def measure(bench, entry, tools):
    """By tool, the result. It has ``seconds`` only if the tool finished within the limit."""
    task, limit = bench.options.task, bench.options.limit

    def arguments(tool):
        if tool in ("ganak", "tididi"):
            return [task, plain_cnf(bench, entry, projected=task == "projected")]
        return [task, unpacked(bench, entry["file"]), "evidence" in entry and unpacked(bench, entry["evidence"])]

    name = f"{task} {entry['file']}"
    rows = {tool: bench.row(tool, TOOLS[tool], name, lambda tool=tool: arguments(tool)) for tool in tools}
    check(bench, entry, rows)
    for tool, row in rows.items():
        if "failure" in row or row.get("seconds", 0) > limit:
            rows[tool] = {"failure": row.get("failure", "time")}
    return rows


def speed_up(rows, limit):
    times = {tool: row.get("seconds", limit) + SHIFT for tool, row in rows.items()}
    own = times.pop("ours")
    return min(times.values()) / own


def print_summary(files, title, peers, limit):
    done = {tool: {name for name, rows in files.items() if "seconds" in rows[tool]} for tool in ("ours", *peers)}
    best = max(peers, key=lambda peer: len(done[peer]))
    ratios = {name: speed_up(files[name], limit) for name in sorted(set().union(*done.values()))}
    missed = [name for name in ratios if name not in done["ours"]]
    counts = [len(files), len(done["ours"]), f"{TITLES[best]} {len(done[best])}", len(missed)]
    print_table(
        ["Task", "Files", "aocompile", "Best peer", "Only by a peer", "Speed-up"],
        [[title, *map(str, counts), f"{geometric_mean(ratios.values()):.1f}" if ratios else ""]],
    )
    slower = [name for name in sorted(ratios, key=ratios.get) if ratios[name] < 1 and name not in missed]
    print(f"- Finished only by a peer: {', '.join(missed) or 'none'}.")
    print(f"- Slower than a peer: {', '.join(f'{name} ({ratios[name]:.2f})' for name in slower) or 'none'}.")
    for tool in done:
        if failed := [name for name, rows in files.items() if rows[tool].get("failure") == "error"]:
            print(f"- Errors of {TITLES[tool]}, which count as misses: {', '.join(failed)}.")


def write_csv(path, files, tools):
    """A cell holds the seconds, or why there are none."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["file", *(TITLES[tool] for tool in tools)])
        for name, rows in files.items():
            writer.writerow([name, *(cell(rows[tool], "seconds").replace(",", "") for tool in tools)])


def main():
    parser = parser_for(__doc__, TOOLS, 10, folder="a folder with field.json, which lists each file with its task")
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth file of the task (1)")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write one row a file, with each tool's seconds")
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

    bench, tools = Bench(options), ["ours", *peers]
    files = {short_name(entry["file"]): measure(bench, entry, tools) for entry in entries}
    if options.csv:
        write_csv(options.csv, files, tools)
    if unmeasured := [TITLES[tool] for tool in tools if not all(rows[tool] for rows in files.values())]:
        print(f"There is no row yet, as some files have no result of {' or '.join(unmeasured)}.")
    else:
        print_summary(files, title, peers, options.limit)
    bench.finish()


if __name__ == "__main__":
    main()
