"""The commands that compile a model, or load a diagram, and ask it one question."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from operator import getitem
from typing import Any, TypeVar

from aocompile._errors import InputError
from aocompile.cli import _competitions
from aocompile.cli._output import answer, cell, keyed_by_text, power_of_ten, print_csv, print_pairs
from aocompile.cli._run import Run
from aocompile.compiled._signed import NegativeTotalError
from aocompile.diagram._diagram import Diagram
from aocompile.formats.sheets import CSV
from aocompile.formats.text._source import Source
from aocompile.model._contents import Contents
from aocompile.model._intervals import texts_of
from aocompile.model._variables import Allowed, Given
from aocompile.runtime._tasks import Venue
from aocompile.tables._planning import Cost
from aocompile.tables._preparing import obstacle
from aocompile.totals import _questions
from aocompile.totals._choosing import Choice
from aocompile.totals._venues import venue_for
from aocompile.trees._choosing import choose_tree

T = TypeVar("T")

_STEPS_FOR_INFO = 30_000_000


def describe(diagram: Diagram) -> dict[str, Any]:
    size, tree = diagram.size, diagram.tree
    fields = {"variables": len(diagram._compiled.variables), "nodes": size.nodes, "links": size.links}
    return fields | {"width": tree.width, "height": tree.height, "form": diagram.form}


def check_output(run: Run, path: str) -> None:
    """Refuse, before the long work, an output that could not be written or that is the input."""
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"cannot write {path}: there is no folder {os.path.dirname(path)}")
    inputs = [run.options.file, run.options.evidence]
    if os.path.isdir(run.options.file) and Source(path, "").extension in CSV.extensions:
        inputs.append(os.path.join(run.options.file, os.path.basename(path)))
    for own in inputs:
        if own and os.path.exists(path) and os.path.exists(own) and os.path.samefile(path, own):
            raise InputError(f"{path} is an input of this command, and would be lost; choose another output")


def compile(run: Run) -> None:
    if run.options.output:
        check_output(run, run.options.output)
    diagram = run.diagram()
    run.stop_clock()
    if run.options.output:
        diagram.save(run.options.output)
    answer(run, describe(diagram))


def info(run: Run) -> None:
    if isinstance(network := run.model, Diagram):
        return answer(run, describe(run.diagram()))
    tree = choose_tree(network, run.options.tree, run.variables.allowed(run.given), run.watch)
    fields = {
        "variables": len(run.variables),
        "largest_domain": max(run.variables.sizes(), default=0),
        "constraints": len(network.clauses) + len(network.tables) + len(network.formulas),
        "factors": len(network.factors),
        "costs": len(network.cost_tables) + len(network.cost_formulas),
        "width": tree.width,
        "height": tree.height,
    }
    cost = None if (cause := obstacle(network)) else _cost_of_tables(run, network)
    numbers = cost and {
        "products": cost.products,
        "seconds": cost.seconds,
        "megabytes": cost.bytes / 2**20,
        "slices": cost.slices,
    }
    words = f"not for a network with {cause}" if cause else str(cost or "out of reach")
    answer(run, fields | {"tables": numbers if run.options.json else words})


def _cost_of_tables(run: Run, network: Contents) -> Cost | None:
    """Of the total weight, after a fraction of a second's planning. A long job plans longer, and so may cost less."""
    venue = Venue(run.threads, run.watch)
    planning = Choice(network, run.variables.allowed(run.given), "weight", "auto", venue).planning
    planning.improve(_STEPS_FOR_INFO)
    return planning.cost


def for_cases(run: Run, question: str) -> bool:
    if run.options.competition and (run.options.json or run.options.cases):
        raise InputError("--format does not go with --json or --cases")
    if not run.options.cases and (run.options.keep or run.options.mark_bad_rows):
        raise InputError("--keep and --mark-bad-rows go with --cases")
    if run.options.cases and run.options.checkpoint is not None:
        raise InputError("--checkpoint does not go with --cases")
    if run.options.cases:
        from aocompile.cli._cases import answer_cases

        answer_cases(run, question)
    return bool(run.options.cases)


def _is_plain(run: Run) -> bool:
    """One question needs no diagram of the whole model, unless a tree, a form or a projection was asked for."""
    network, flags = run.model, run.options
    is_whole = isinstance(network, Contents) and (network.shown is None or flags.no_projection)
    plain = is_whole and flags.tree == "auto" and flags.form == "factored"
    if flags.checkpoint is not None and not plain:
        raise InputError("--checkpoint needs a model, and goes with no --tree, --form or projection")
    return plain


def _total(
    run: Run,
    question: str,
    of_network: Callable[[Contents, Allowed, str, Venue], T],
    of_diagram: Callable[[Diagram, Given], T],
) -> T:
    if not _is_plain(run):
        return of_diagram(*run.question())
    assert isinstance(run.model, Contents)
    allowed, flags = run.variables.allowed(run.given), run.options
    with venue_for(run.model, allowed, question, run.threads, run.watch, run.client, flags.checkpoint) as venue:
        return of_network(run.model, allowed, flags.route, venue)


def _count(run: Run) -> int:
    network, flags = run.model, run.options
    if _is_plain(run) or isinstance(network, Diagram) or flags.tree != "auto" or flags.form != "factored":
        return _total(run, "count", _questions.count, Diagram.count)
    with venue_for(network, {}, "count", run.threads, run.watch, run.client, None) as venue:
        return _questions.count_over(network, run.variables.allowed(run.given), network.shown or (), flags.route, venue)


def count(run: Run) -> None:
    if for_cases(run, "count"):
        return
    if _competitions.question(run) in ("wmc", "pwmc"):
        return weight(run)
    number = _count(run)
    text = str(number)
    answer(run, {"count": text}, lambda: print(_competitions.count(run, number) if run.options.competition else text))


def options(run: Run) -> None:
    diagram, given = run.question()
    found = diagram.options(given, max_cost=run.options.max_cost)
    listed = {name: ", ".join(texts_of(values)) for name, values in found.items()}
    answer(run, {"options": found}, lambda: print_pairs(listed) if all(found.values()) else print("no solution"))


def sample(run: Run) -> None:
    quality: dict[str, Any] = {}
    if run.options.method == "sir":
        from aocompile.cli._estimate import resampled

        samples, quality = resampled(run)
    elif run.options.draws is not None:
        raise InputError("--draws goes with --method sir")
    elif _is_plain(run) and isinstance(run.model, Contents) and run.client is None:
        flags, venue = run.options, Venue(run.threads, run.watch)
        samples = _questions.samples(
            run.model, run.variables.allowed(run.given), flags.n, flags.seed, flags.route, venue
        )
    else:
        diagram, given = run.question()
        samples = diagram.sample(run.options.n, run.options.seed, given, threads=run.threads, client=run.client)
    names, domains = samples.variables, samples._variables.domains
    if run.options.json:
        rows = [list(map(getitem, domains, row)) for row in samples.indices.tolist()]
        return answer(run, {"variables": names, "samples": rows} | quality)
    run.stop_clock()
    cells = [list(map(cell, domain)) for domain in domains]
    print_csv(names, (map(getitem, cells, row.tolist()) for row in samples.indices))


def weight(run: Run) -> None:
    if for_cases(run, "weight"):
        return
    if _competitions.question(run) in ("mc", "pmc"):
        return count(run)
    try:
        log10, negative = _total(run, "weight", _questions.log10_weight, Diagram.log10_weight), False
    except NegativeTotalError as error:
        if run.options.competition != "mc":
            raise InputError(f"{error}; --format mc prints it") from None
        log10, negative = error.log / math.log(10), True
    is_satisfiable = log10 > -math.inf
    if run.options.competition == "mc" and not is_satisfiable:  # literal weights may be 0, or cancel
        run.options.checkpoint = None
        is_satisfiable = _count(run) > 0

    def for_people() -> None:
        if run.options.competition:
            print(_competitions.weight(run, log10, is_satisfiable, negative))
        else:
            print_pairs({"weight": power_of_ten(log10), "log10": f"{log10:.10g}"})

    answer(run, {"log10_weight": None if log10 == -math.inf else log10}, for_people)


def _names(diagram: Diagram, names: list[str]) -> list[str]:
    variables = diagram._compiled.variables
    return [variables.names[variable] for variable in variables.scope(names)]


def marginals(run: Run) -> None:
    if run.options.target and (run.options.cases or run.options.competition):
        raise InputError("--target does not go with --cases or --format")
    if for_cases(run, "marginals"):
        return
    targets = run.variables.scope(run.options.target) if run.options.target else None

    def of_diagram(diagram: Diagram, given: Given) -> _questions.Marginals:
        every = diagram.marginals(given)
        return every if targets is None else {name: every[name] for name in _names(diagram, run.options.target)}

    def of_network(network: Contents, allowed: Allowed, route: str, venue: Venue) -> _questions.Marginals:
        return _questions.marginals(network, allowed, targets, route, venue)

    found = keyed_by_text(_total(run, f"marginals of {targets}", of_network, of_diagram))

    def for_people() -> None:
        if run.options.competition:
            print(_competitions.marginals(found))
        else:
            print_pairs({name: "  ".join(f"{x} {p:.4g}" for x, p in own.items()) for name, own in found.items()})

    answer(run, {"marginals": found}, for_people)
