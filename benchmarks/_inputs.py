"""Input files in a form that every peer reads."""

import gzip
import lzma
import re
from pathlib import Path


def text_of(path):
    data = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix, bytes)(path.read_bytes())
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


def plain_cnf(bench, entry):
    """The file uncompressed, without weights or projection, and without what crashes d4: repeats and tautologies."""
    path = bench.scratch / f"{Path(entry['file']).name}.cnf"
    if not path.exists():
        count, clauses, names = read_cnf(bench.options.corpus / entry["file"])
        distinct = map(dict.fromkeys, clauses)
        write_cnf(path, count, [own for own in distinct if not any(-literal in own for literal in own)], names)
    return path


def plain_bif(bench, entry):
    path = bench.scratch / f"{Path(entry['file']).name}.bif"
    path.write_text(text_of(bench.options.corpus / entry["file"]), encoding="utf-8")
    return path
