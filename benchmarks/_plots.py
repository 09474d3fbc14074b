"""The plots of docs/performance.md, from the rows in results/."""

from itertools import groupby
from operator import itemgetter

import matplotlib
from _races import tools_of
from _rows import ROOT, is_number, read_rows
from _sections import RACES
from matplotlib.figure import Figure

COLOURS = {"aocompile": "#1d4ed8", "tididi-cnf": "#c2410c", "Ganak": "#15803d"}
FORMS = {
    "factored": {"label": "factored form", "color": "#1d4ed8", "marker": "o"},
    "classic": {"label": "classic form", "color": "#38bdf8", "marker": ".", "linestyle": "--"},
    "obdd": {"label": "OBDD, depth-first order", "color": "#c2410c", "marker": "s", "markerfacecolor": "none"},
    "sifted": {"label": "OBDD, sifted", "color": "#f59e0b", "marker": "x", "linestyle": "--"},
}


def races():
    picture = Figure(figsize=(9, 5.6), layout="constrained")
    for panel, (title, experiment) in zip(picture.subplots(2, 3).flat, RACES.items(), strict=True):
        rows = read_rows(experiment)
        limit = rows[0]["limit"]
        for tool in tools_of(rows):
            times = sorted(row[tool] for row in rows if is_number(row[tool]))
            steps = [0, *times, limit], [*range(len(times) + 1), len(times)]
            panel.step(*steps, where="post", label=tool, color=COLOURS.get(tool, "#7e22ce"))
        panel.set(title=title, xscale="log", xlim=(0.01, limit), ylim=(0, len(rows)))
        panel.set(xlabel="seconds a file", ylabel="files finished")
        panel.grid(alpha=0.3)
        panel.legend(frameon=False)
    return picture


def growth():
    picture = Figure(figsize=(9, 5.6), layout="constrained")
    panels = picture.subplots(2, 3)
    families = groupby(read_rows("obdd-families"), itemgetter("model"))
    for panel, (family, (*rows,)) in zip(panels.flat, families, strict=False):
        sizes = [row["variables"] for row in rows]
        for form, looks in FORMS.items():
            panel.loglog(sizes, [row[f"{form}, nodes"] for row in rows], **looks)
        panel.set(title=family, xlabel="variables", ylabel="nodes")
        panel.set_xticks(sizes, map(str, sizes))
        panel.set_xticks([], minor=True)
        panel.grid(alpha=0.3)
    panels[-1, -1].axis("off")
    panels[-1, -1].legend(*panels[0, 0].get_legend_handles_labels(), loc="center", frameon=False)
    return picture


def estimate_error():
    picture, rows = Figure((6.4, 3.6), layout="constrained"), read_rows("estimate-errors")
    panel = picture.subplots()
    for way, (*own,) in groupby(rows, itemgetter("way")):
        panel.loglog([row["s"] for row in own], [row["error"] for row in own], marker="o", label=way)
    panel.set(xlabel="seconds", ylabel="mean absolute error of a marginal", title=rows[0]["file"])
    picture.legend(loc="outside right center", frameon=False)
    return picture


def draw_plots():
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "0", "font.size": 9}):
        for name, draw in {"races": races, "growth": growth, "estimate-error": estimate_error}.items():
            draw().savefig(ROOT / "docs" / "pictures" / f"{name}.svg", metadata={"Date": None})
