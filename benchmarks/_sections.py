"""The figures of the manual as Markdown, from the rows in results/. A public function fills the block of its name."""

from operator import itemgetter
from statistics import geometric_mean

from _races import losses, race_losses, race_table
from _rows import figure, is_number, read_rows, table

RACES = {
    "Counts": "count",
    "Projected counts": "projected",
    "Compiling": "compile",
    "Marginals": "marginals",
    "Optima": "optima",
    "Compiling the corpus": "compiling",
}
_FORMS = {"factored": "Factored", "classic": "Classic", "obdd": "OBDD", "sifted": "Sifted OBDD"}


def _short(number):
    return figure(number, 2)


def _with_numbers(rows, *columns):
    return [row for row in rows if all(is_number(row[column]) for column in columns)]


def _ratios(rows, above, below):
    """By the first column, for the rows that have both figures."""
    return {next(iter(row.values())): row[above] / row[below] for row in _with_numbers(rows, above, below)}


def _span(numbers):
    return " to ".join(dict.fromkeys([_short(min(numbers := list(numbers))), _short(max(numbers))]))


def _names(rows):
    return ", ".join(f"`{next(iter(row.values()))}`" for row in rows) or "none"


def machine():
    (row,) = read_rows("machine")
    processor, memory, *packages = row.items()
    versions = ", ".join(f"{name} {version.removeprefix('v')}" for name, version in packages)
    return f"The machine has two cores ({processor[1]}) and {memory[1]} GB. The packages are {versions}."


def races():
    return race_table({title: read_rows(experiment) for title, experiment in RACES.items()})


def lost_races():
    return "\n".join(race_losses(title, read_rows(experiment)) for title, experiment in RACES.items())


def _queries(questions):
    """Each question is a title, an experiment, our column and the peer's."""
    lines, notes = [], {}
    for title, experiment, ours, theirs in questions:
        ratios = _ratios(rows := read_rows(experiment), theirs, ours)
        answered = [len(_with_numbers(rows, column)) for column in (ours, theirs)]
        lines.append([title, len(rows), *answered, _short(geometric_mean(ratios.values()))])
        missed = [row for row in rows if not is_number(row[ours])]
        said = [f"We do not finish {_names(missed)}."] * bool(missed)
        notes[title] = " ".join([*said, f"The peer is faster on {losses(ratios)}."])
    listed = "\n".join(f"- **{title}.** {note}" for title, note in notes.items())
    alike = set(notes.values())
    header = ["Query", "Files", "aocompile", "The peer", "Speed-up"]
    return table(header, lines) + "\n\n" + (alike.pop() if len(alike) == 1 else listed)


def feature_queries():
    titles = {"count": "A count under three choices", "features": "Counts of all features", "samples": "1,000 samples"}
    return _queries((title, "querying", f"aocompile, {key} ms", f"ddnnife, {key} ms") for key, title in titles.items())


def bayesian_queries():
    return _queries(
        [
            ("One posterior, no diagram", "posterior", "aocompile, ms", "pyAgrum, ms"),
            ("All posteriors, from the file", "all-marginals", "aocompile, ms", "pyAgrum, ms"),
            ("Reading and compiling", "inference", "aocompile, prepare s", "pyAgrum, prepare s"),
            ("All posteriors, once compiled", "inference", "aocompile, query ms", "pyAgrum, query ms"),
        ]
    )


def serving():
    columns = ("file", "median click, ms", "worst click, ms", "answers a second", "wrong")
    header = ["Model", "Median click, ms", "Worst click, ms", "Answers a second", "Wrong"]
    return table(header, [[_short(row[column]) for column in columns] for row in read_rows("serving")])


def linux():
    weighing, counting = read_rows("linux")
    return (
        f"The count has {counting['digits']:,} digits, and starts {counting['start']}. The SHA-256 of the digits, with "
        f"no line end, is `{counting['SHA-256']}`.\n\nOn both cores, `aocompile count` takes {_short(counting['s'])} s "
        f"and {_short(counting['MB'])} MB. `aocompile weight`, which gives the first digits, takes "
        f"{_short(weighing['s'])} s."
    )


def covering():
    done = _with_numbers(rows := read_rows("covering"), "rows")
    larger = [row for row in done if row["rows"] > row["published"]]
    named = ", ".join(f"`{row['file']}` ({row['rows']:,} rows against {row['published']:,})" for row in larger)
    missed = [row for row in rows if row not in done]
    ratio = _short(geometric_mean(row["rows"] / row["published"] for row in done))
    return (
        f"On {len(done)} public models, our suites have {ratio} times the rows of the best published ones, and "
        f"{sum(row['rows'] < row['published'] for row in done)} of them are smaller. "
        + (f"These are larger: {named}." if larger else "None is larger.")
        + f" No suite is complete in time for {_names(missed)}." * bool(missed)
    )


def estimates():
    known = _with_numbers(rows := read_rows("estimated-weights"), "known", "estimate")
    errors = {row["file"]: abs(row["estimate"] - row["known"]) for row in known}
    far = [row for row in known if errors[row["file"]] > 0.1]
    named = ", ".join(f"`{row['file']}` is off by {_short(errors[row['file']])}" for row in far)
    held = sum(row["lower bound"] - 1e-3 <= row["known"] <= row["upper bound"] + 1e-3 for row in known)
    missed = [row for row in rows if not is_number(row["estimate"])]
    lines = [
        [row["file"], *(_power(row[key]) for key in ("known", "estimate")), f"{row['standard error']:.0%}"]
        for row in read_rows("estimated-counts")
    ]
    return (
        f"On {len(known)} UAI networks of known weight, {len(known) - len(far)} estimates from 2 s of sampling are "
        f"within 0.1 of the exact base-10 logarithm{f', but {named}' * bool(far)}. In {held} cases the truth lies "
        "between the bounds."
        + f" There is no estimate in time for {_names(missed)}." * bool(missed)
        + "\n\n"
        + table(["Count, in 5 s", "Published", "Estimate", "Standard error"], lines)
    )


def _power(logarithm):
    return f"{10 ** (logarithm % 1):.1f}e{int(logarithm // 1)}" if is_number(logarithm) else "none"


def threads():
    rows, columns = read_rows("threads-compile"), ("one thread, s", "two threads, s")
    compiles, sweeps = _ratios(rows, *columns), _ratios(read_rows("threads-tables"), *columns)
    slower = [row for row in rows if compiles.get(row["file"], 0) < 1]
    return (
        f"- On {len(rows)} files that take 2 to 10 s to compile, a second thread gives a speed-up of "
        f"{_short(geometric_mean(compiles.values()))}, and at best {_short(max(compiles.values()))}."
        + f" It slows down {_names(slower)}." * bool(slower)
        + f"\n- On three large Markov networks, it makes the tables route {_span(sweeps.values())} times as fast."
    )


def sizes():
    rows = read_rows("sizes")
    pairs = [(small, large) for small, large in zip(rows[::2], rows[1::2], strict=True) if is_number(large["s"])]
    time, memory = (_span(large[key] / small[key] for small, large in pairs) for key in ("s", "MB"))
    missed = [row for row in rows if not is_number(row["s"])]
    return (
        f"On {len(pairs)} families of fixed width, going from {rows[0]['variables']:,} variables to ten times as many "
        f"takes {time} times as long to compile, and {memory} times the memory."
        + f" A further one, {_names(missed)}, then passes the limit."
        * bool(missed)
    )


def clusters():
    (one, two), (alone, *many) = read_rows("cluster-weight"), read_rows("cluster-count")
    counts = ", and ".join(f"{_short(alone['s'] / row['s'])} times on {row['workers']} workers" for row in many)
    compiles = _ratios(rows := read_rows("cluster-compile"), "one core, s", "expected, s").values()
    return (
        f"- `weight` on Linux takes {_short(one['s'])} s on one Dask worker, and {_short(two['s'])} s on two.\n"
        f"- Forecast: the count of Linux gains {counts}.\n"
        f"- Forecast: {len(compiles)} compiles of a few seconds are {_span(compiles)} times as fast on "
        f"{rows[0]['workers']} workers as on one core."
    )


def obdd_families():
    largest = {row["model"]: row for row in read_rows("obdd-families")}
    lines = [[name, row["variables"], *(row[f"{form}, nodes"] for form in _FORMS)] for name, row in largest.items()]
    return table(["Family", "Variables", *_FORMS.values()], lines)


def obdd_features():
    rows = read_rows("obdd-features")
    sifted = len(_with_numbers(rows, "sifted, nodes"))
    nodes, links = (_span(_ratios(rows, f"factored, {key}", f"sifted, {key}").values()) for key in ("nodes", "links"))
    return (
        f"We also take {len(rows)} feature models of the corpus that compile quickly, with 20 s for all four diagrams. "
        f"A sifted OBDD is finished for {sifted}. There the factored form has {nodes} times its nodes, and {links} "
        "times its links."
    )


def counting_paper():
    rows = [row for row in read_rows("counting-paper") if row["table"] == 3]
    cells = {itemgetter("algorithm", "rows allowed, %")(row): row for row in rows}
    shares, names = (50, 60, 70), ("A/O FC, i = 0", "A/O FC, i = 10", "OR FC, i = 10")

    def cell(row):
        return f"{figure(row['nodes']) if is_number(row['nodes']) else 'over 300,000'} ({row['published nodes']:,})"

    lines = [
        [name.replace("A/O", "AND/OR").replace(" FC", ""), *(cell(cells[name, t]) for t in shares)] for name in names
    ]
    return table(["Rows allowed", *(f"{share}%" for share in shares)], lines)


def depths():
    rows = [row for row in read_rows("counting-paper") if row["table"] == "depths"]
    gap = max(abs(row[key] - row[f"published {key}"]) for row in rows for key in ("width", "min-fill depth"))
    ours, theirs = (
        _span(row[f"{whose}depth-first depth"] / row[f"{whose}min-fill depth"] for row in rows)
        for whose in ("", "published ")
    )
    return (
        "The same authors compare pseudo trees of random belief networks. Our widths and min-fill depths are "
        f"within {_short(gap)} of theirs. Depth-first trees are {ours} times as deep "
        f"as min-fill trees, where they find {theirs}."
    )


def and_or_search():
    cells = {(row["network"], row["bound"]): row for row in read_rows("and-or-search")}
    bounds = {"static mini-buckets, i = 6": "Mini-buckets, i = 6", "MFDAC": "MFDAC"}

    def cell(row):
        spaces = ("AND/OR", "OR") if row else ()
        return " / ".join("over " * bool(row[f"{x}, unproved"]) + figure(row[f"{x}, nodes"]) for x in spaces)

    networks = dict.fromkeys(network for network, _ in cells)
    lines = [[network, *(cell(cells.get((network, bound))) for bound in bounds)] for network in networks]
    return table(["Network", *bounds.values()], lines)


def sampling_paper():
    rows = read_rows("sampled-marginals")
    ways = {"paper": "The paper", "plain": "Plain", "tree": "Tree", "graph": "Graph", "CMSGen": "CMSGen"}
    means = [_short(geometric_mean(row[way] for row in rows)) for way in ways]
    behind = [row for row in rows if row["graph"] > row["paper"]]
    return (
        table(["Files", *ways.values()], [[len(rows), *means]])
        + f"\n\nThe graph method is further off than the paper's figure on {_names(behind)}."
    )
