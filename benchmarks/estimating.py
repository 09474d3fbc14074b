"""Measure sampling and estimation on one thread.

    python benchmarks/estimating.py CORPUS marginals|counts|bounds|errors [--seconds S] [--only NAME ...]

`marginals` is the divergence of sampled marginals from the exact ones, and `errors` is their error as time goes on.
`counts` and `bounds` hold estimates against published counts and exact weights.
"""

import argparse
import math
import time
import warnings
from pathlib import Path

import numpy as np
from _rows import add_csv_flag, report

import aocompile as ao
from aocompile.formats.observations._evidence import read_evidence
from aocompile.model._network import contents_of

METHODS = ("plain", "tree", "graph")
# AO-SIR after an hour, from Table 1 of "Approximate Solution Sampling (and Counting) on AND/OR search space".
PAPER = {
    "sat-grid-pbl-0010": 0.00008,
    "sat-grid-pbl-0015": 0.0001,
    "2bitcomp_5": 0.001,
    "2bitmax_6": 0.001,
    "ssa7552-158": 0.00072,
    "ssa7552-159": 0.0045,
    "log-1": 0.008,
    "log-2": 0.11,
    "log-4": 0.014,
    "flat100-1": 0.0019,
    "flat200-1": 0.008,
}
PUBLISHED = {"wff.3.100.150": 1.8e21, "wff.3.150.525": 1.4e14, "linux-2.6.33.3": None}
SAMPLED_VALUES = 5_000_000  # samples times variables


def read(corpus, name):
    return ao.read(next(corpus.glob(f"*/{name}.*")))


def clauses_of(net):
    literals = np.array(net._draft.clauses.literals)
    return [clause[:-1] for clause in np.split(literals, np.flatnonzero(literals == 0) + 1)[:-1]]


def check(clauses, rows):
    columns = np.packbits(rows.astype(bool).T, axis=1)
    every = np.packbits(np.ones(len(rows), bool))
    for clause in clauses:
        holds = columns[np.abs(clause) - 1] ^ np.where(clause[:, None] < 0, every, 0).astype(np.uint8)
        if not np.array_equal(np.bitwise_or.reduce(holds), every):
            raise SystemExit(f"a sample breaks the clause {clause}")


def exact_marginals(diagram):
    return np.array([list(own.values()) for own in diagram.marginals().values()])


def divergence(exact, rows):
    """The mean over the variables. Each value gets half a sample more, or a missed one would make it infinite."""
    true = (rows.sum(axis=0, dtype=np.int64) + 0.5) / (len(rows) + 1)
    ratios = np.where(exact > 0, exact, 1) / np.stack([1 - true, true], axis=1)
    return float((exact * np.log(ratios)).sum(axis=1).mean())


def by_cmsgen(clauses, variables, seconds):
    import pycmsgen

    end, solver, rows = time.monotonic() + seconds, pycmsgen.Solver(seed=1), []
    solver.add_clauses([clause.tolist() for clause in clauses] + [[variables, -variables]])
    while time.monotonic() < end:
        rows.append(bytes(solver.solve()[1][1:]))
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), variables)


def by_sir(net, method, seconds, seed=1):
    count = SAMPLED_VALUES // len(net.variables)
    return ao.estimate(net, seed, samples=count, method=method, compile_parts=False, time_limit=seconds, threads=1)


def marginals(options):
    for name in options.only or PAPER:
        net = read(options.corpus, name)
        exact, clauses = exact_marginals(ao.compile(net, threads=1)), clauses_of(net)
        sets = {method: by_sir(net, method, options.seconds).samples.indices for method in METHODS}
        sets["CMSGen"] = by_cmsgen(clauses, len(exact), options.seconds)
        for rows in sets.values():
            check(clauses, rows)
        yield {"file": name, "paper": PAPER[name]} | {way: divergence(exact, rows) for way, rows in sets.items()}


def row_of(name, known, found):
    """All figures but the error are base-10 logarithms."""
    row = {"file": name, "known": known, "estimate": found.log10_estimate, "standard error": found.relative_error}
    return row | {"lower bound": found.log10_lower_bound}


def counts(options):
    for name in options.only or PUBLISHED:
        net = read(options.corpus, name)
        found = ao.estimate(net, 1, samples=1000, time_limit=options.seconds, threads=1)
        check(clauses_of(net), found.samples.indices)
        yield row_of(name, math.log10(PUBLISHED[name]) if PUBLISHED.get(name) else "", found)


def bounds(options):
    """Every UAI network, under the evidence beside it, against its exact total."""
    for path in sorted([*options.corpus.glob("**/*.uai"), *options.corpus.glob("**/*.uai.xz")]):
        if (name := path.name.partition(".uai")[0]) not in (options.only or [name]):
            continue
        net, evidence = ao.read(path), path.with_name(f"{name}.uai.evid")
        given = read_evidence(evidence, contents_of(net).variables) if evidence.exists() else None
        try:
            exact = ao.log10_weight(net, given, time_limit=10, threads=1)
        except ao.LimitError:
            exact = ""
        try:
            found = ao.estimate(net, 1, given=given, compile_parts=False, time_limit=options.seconds, threads=1)
        except ao.LimitError:
            yield {"file": name, "known": exact, "estimate": "time"}
        else:
            yield row_of(name, exact, found) | {"upper bound": found.log10_upper_bound}


def errors(options):
    """The methods with the uniform proposal, and the default, by the mean of three seeds."""
    name = (options.only or ["sat-grid-pbl-0015"])[0]
    net = read(options.corpus, name)
    exact = exact_marginals(ao.compile(net, threads=1))
    for method, proposal in [*((method, "uniform") for method in METHODS), ("graph", "ijgp"), ("graph", "adaptive")]:
        chosen = {"method": method, "proposal": proposal, "compile_parts": False, "threads": 1}
        for budget in (options.seconds / 3**step for step in range(3, -1, -1)):
            runs = [ao.estimate(net, seed, time_limit=budget, **chosen) for seed in range(3)]
            wrong = (abs(exact[:, 1] - [own[True] for own in run.marginals.values()]).mean() for run in runs)
            yield {"file": name, "way": f"{method}, {proposal}", "s": budget, "error": math.fsum(wrong) / 3}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, help="a folder that has the models in its subfolders")
    parser.add_argument("task", choices=("marginals", "counts", "bounds", "errors"))
    parser.add_argument("--seconds", type=float, default=5, help="for each run (5)")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    add_csv_flag(parser)
    options = parser.parse_args()
    warnings.simplefilter("ignore", ao.InputWarning)
    task = {"marginals": marginals, "counts": counts, "bounds": bounds, "errors": errors}[options.task]
    report(list(task(options)), options.csv)


if __name__ == "__main__":
    main()
