"""Results as rows. A row is a dictionary, in which a cell is a number, a text, or the reason why there is no number."""

import csv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "benchmarks" / "results"


def add_csv_flag(parser):
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write the rows there too")


def cell(result, name, times=1):
    """A figure of a measurement, or why there is none."""
    return result[name] * times if name in result else result.get("failure", "")


def is_number(value):
    return isinstance(value, int | float)


def figure(value, digits=3):
    """Without an exponent. A text stays as it is."""
    if not is_number(value):
        return value
    if abs(value) >= 10 ** (digits - 1) or isinstance(value, int):
        return f"{value:,.0f}"
    return f"{float(f'{value:.{digits}g}'):.9f}".rstrip("0").rstrip(".")


def table(header, rows):
    lines = ["| " + " | ".join(map(figure, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---|" + "--:|" * (len(header) - 1), *lines[1:]])


def report(rows, path):
    """Prints the rows, and writes them to ``path`` if there is one."""
    if not rows:
        raise SystemExit("no file matches, so nothing was measured")
    columns = list(dict.fromkeys(column for row in rows for column in row))
    cells = [[row.get(column, "") for column in columns] for row in rows]
    print(table(columns, cells), end="\n\n")
    if path:
        with path.open("w", encoding="utf-8", newline="") as file:
            written = ([f"{own:.8g}" if isinstance(own, float) else own for own in row] for row in cells)
            csv.writer(file, lineterminator="\n").writerows([columns, *written])


def _parsed(text):
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def read_rows(experiment):
    with (RESULTS / f"{experiment}.csv").open(encoding="utf-8", newline="") as file:
        return [{column: _parsed(text) for column, text in row.items()} for row in csv.DictReader(file)]
