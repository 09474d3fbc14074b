"""Measure every figure of docs/performance.md, and write the page. It needs Linux, Chromium and two idle cores.

    python benchmarks/figures.py DATA            # about 75 minutes
    python benchmarks/figures.py DATA --only optima querying
    python benchmarks/figures.py                 # only write the page again, from benchmarks/results/

DATA is the folder that gather.py writes. Experiments on one thread run two at a time, each on a core of its own. The
others then have the machine to themselves, one after another.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from queue import SimpleQueue

from _page import write_page
from _plots import draw_plots
from _rows import RESULTS, read_rows, report

import aocompile

LINUX = "DATA/corpus/features/linux-2.6.33.3.dimacs.gz"
SERVED = "DATA/corpus/xcsp/renault-big.xcsp21.xml.gz DATA/corpus/uvl/automotive01.uvl.gz"
ON_ONE_CORE = {  # the longest first, so that both cores end at about the same time
    "count": "competitions.py DATA/field count",
    "projected": "competitions.py DATA/field projected",
    "compiling": "compiling.py DATA/corpus",
    "compile": "competitions.py DATA/field compile --every 2",
    "covering": "covering.py DATA/covering --tools ours",
    "inference": "inference.py DATA/corpus",
    "marginals": "competitions.py DATA/field marginals",
    "counting-paper": "counting_paper.py --tables 1 3 depths",
    "querying": "querying.py DATA/corpus",
    "optima": "competitions.py DATA/field optima",
    "obdd-features": "obdd.py DATA/corpus features",
    "and-or-search": "and_or_search.py DATA/corpus",
    "all-marginals": "tables.py DATA/corpus all",
    "estimated-weights": "estimating.py DATA/corpus bounds --seconds 2",
    "sampled-marginals": "estimating.py DATA/corpus marginals --seconds 2",
    "cluster-count": f"cluster_totals.py {LINUX} count",
    "cluster-compile": "cluster.py DATA/corpus --match log-4|c499|ais10",
    "estimate-errors": "estimating.py DATA/corpus errors --seconds 3",
    "sizes": "scaling.py DATA/corpus sizes",
    "obdd-families": "obdd.py DATA/corpus families",
    "posterior": "tables.py DATA/corpus posterior",
    "estimated-counts": "estimating.py DATA/corpus counts",
}
ALONE = {
    "serving": f"serving.py {SERVED} --seconds 10",
    "cluster-weight": f"cluster_totals.py {LINUX} weight",
    "linux": f"long_count.py {LINUX}",
    "threads-tables": "tables.py DATA/corpus threads",
    "threads-compile": "scaling.py DATA/corpus threads",
}
PEERS = ("d4solver", "tididi-cnf", "pyganak", "ddnnife", "pyagrum", "pytoulbar2", "pycmsgen", "cotengra", "dd")


def run(name, data, cores):
    """Whether the experiment went well. Its rows go to its CSV file, and the rest of its output is shown if not."""
    script, *words = (ON_ONE_CORE | ALONE)[name].split()
    command = ["taskset", "-c", ",".join(map(str, cores)), sys.executable, Path(__file__).with_name(script)]
    command += [*(word.replace("DATA", str(data), 1) for word in words), "--csv", RESULTS / f"{name}.csv"]
    start, done = time.monotonic(), subprocess.run(command, capture_output=True, text=True)
    print(f"{name}: {'FAILED' if done.returncode else 'done'} after {time.monotonic() - start:.0f} s", flush=True)
    if done.returncode:
        print(*done.stderr.splitlines()[-10:], sep="\n", flush=True)
    return not done.returncode


def machine():
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    row = {"processor": processor[1] if processor else platform.machine(), "GB": round(memory)}
    return row | {"aocompile": f"v{aocompile.__version__}"} | {peer: f"v{version(peer)}" for peer in PEERS}


def is_the_same_machine():
    return (RESULTS / "machine.csv").exists() and read_rows("machine") == [machine()]


def measure(names, data, cores):
    """Returns the experiments that failed."""
    if not is_the_same_machine():  # so that an interrupted run leaves no mixture
        for old in RESULTS.glob("*.csv"):
            old.unlink()
    report([machine()], RESULTS / "machine.csv")
    free = SimpleQueue()
    for core in cores:
        free.put(core)

    def on_a_free_core(name):
        went_well = run(name, data, [core := free.get()])
        free.put(core)
        return went_well

    shared = [name for name in ON_ONE_CORE if name in names]
    with ThreadPoolExecutor(len(cores)) as pool:
        outcomes = dict(zip(shared, pool.map(on_a_free_core, shared), strict=True))
    outcomes |= {name: run(name, data, cores) for name in ALONE if name in names}
    return [name for name, went_well in outcomes.items() if not went_well]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?", help="a folder with corpus, field and covering")
    names = [*ON_ONE_CORE, *ALONE]
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="NAME", help=", ".join(names))
    options = parser.parse_args()
    if options.data:
        if missing := [own for own in ("corpus", "field", "covering") if not (options.data / own).is_dir()]:
            parser.error(f"{options.data} has no folder {missing[0]}; gather.py writes it")
        if len(cores := sorted(os.sched_getaffinity(0))[:2]) < 2:
            parser.error("the figures need two cores")
        if set(options.only) != set(names) and not is_the_same_machine():
            parser.error("the other rows come from another machine or other versions, so run without --only")
        if failed := measure(options.only, options.data, cores):
            raise SystemExit(f"The page is unchanged, since these failed: {' '.join(failed)}")
    write_page()
    draw_plots()


if __name__ == "__main__":
    main()
