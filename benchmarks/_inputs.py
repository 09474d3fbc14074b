"""Input files in a form that every peer reads."""

import gzip
import lzma
import math
import re
from pathlib import Path


def bytes_of(path):
    return {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix, bytes)(path.read_bytes())


def unpacked(bench, file):
    path = bench.scratch / re.sub(r"\.(gz|xz)$", "", Path(file).name)
    path.write_bytes(bytes_of(bench.options.corpus / file))
    return path


def text_of(path):
    data = bytes_of(path)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def read_cnf(path):
    """The number of variables, the clauses, and the comments that name variables. It shares no code with aocompile."""
    count, clauses, clause, names = 0, [], [], []
    for line in map(str.strip, text_of(Path(path)).splitlines()):
        if line.startswith("%"):
            break
        if line.startswith("p"):
            count = int(line.split()[2])
        elif re.match(r"c \d", line):
            names.append(line)
        elif not line.startswith(("c", "w")):
            for literal in map(int, line.split()):
                if literal:
                    clause.append(literal)
                elif clause:
                    clauses.append(clause)
                    clause = []
    clauses += [clause] * bool(clause)
    return max([count, *(abs(literal) for own in clauses for literal in own)]), clauses, names


def write_cnf(path, count, clauses, comments=()):
    lines = [*comments, f"p cnf {count} {len(clauses)}", *(" ".join(map(str, [*own, 0])) for own in clauses)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def projection_of(path):
    """The comments that name the shown variables, as one `c p show` line, or as none."""
    lines = re.findall(r"(?m)^c[ \t]+(?:p[ \t]+show|ind)[ \t]([\d \t]+)\r?$", text_of(path))
    shown = sorted({int(word) for line in lines for word in line.split()} - {0})
    return [" ".join(["c p show", *map(str, shown), "0"])] if lines else []


def plain_cnf(bench, entry, projected=False):
    """The file uncompressed, without weights, and without what crashes d4: repeats and tautologies.

    It keeps its projection only if ``projected``.
    """
    path = bench.scratch / f"{Path(entry['file']).name}.cnf"
    if not path.exists():
        count, clauses, names = read_cnf(source := bench.options.corpus / entry["file"])
        comments = projection_of(source) if projected else names
        distinct = map(dict.fromkeys, clauses)
        write_cnf(path, count, [own for own in distinct if not any(-literal in own for literal in own)], comments)
    return path


def read_uai(path):
    """The sizes of the domains, and each table with its scope. It shares no code with aocompile."""
    import numpy as np

    words = iter(text_of(Path(path)).split()[1:])

    def counted(kind):
        return [kind(next(words)) for _ in range(int(next(words)))]

    sizes = counted(int)
    scopes = [counted(int) for _ in range(int(next(words)))]
    return sizes, [(scope, np.reshape(counted(float), [sizes[v] for v in scope])) for scope in scopes]


def read_observations(path):
    """Of a UAI evidence file, whose older form starts with the number of cases."""
    numbers = list(map(int, text_of(Path(path)).split()))
    pairs = numbers[2 - len(numbers) % 2 :]
    return dict(zip(pairs[::2], pairs[1::2], strict=True))


def log10_weight(path, values):
    """Of an assignment, by the tables of a UAI file."""
    weights = (table[tuple(values[v] for v in scope)] for scope, table in read_uai(path)[1])
    return sum(math.log10(weight) if weight else -math.inf for weight in weights)


def forward_samples(net, count, chance):
    """Of a Bayesian network, each with the index of every variable's value."""
    import numpy as np

    parents, order = {name: net.parents(name) for name in net.variables}, {}
    factors = {net._draft.variables.names[own.scope[-1]]: own for own in net._draft.factors}
    while len(order) < len(parents):
        for name in (own for own in parents if own not in order and all(p in order for p in parents[own])):
            order[name] = np.exp(factors[name].logs).reshape([len(net[own].values) for own in (*parents[name], name)])
    for _ in range(count):
        values = {}
        for name, table in order.items():
            row = table[tuple(values[own] for own in parents[name])]
            values[name] = chance.choices(range(len(row)), row)[0]
        yield values


def plain_bif(bench, entry):
    path = bench.scratch / f"{Path(entry['file']).name}.bif"
    path.write_text(text_of(bench.options.corpus / entry["file"]), encoding="utf-8")
    return path
