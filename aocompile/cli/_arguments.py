"""The commands and their flags."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any, NamedTuple, NoReturn, get_args

from aocompile._version import __version__
from aocompile.cli._run import Run
from aocompile.model._variables import nearest
from aocompile.optimize._options import Bound, Method, Ordering
from aocompile.totals._choosing import Route
from aocompile.trees._heuristics import HEURISTICS

_SUMMARY = "Compile networks into AND/OR decision diagrams, and query them fast."


class _Parser(argparse.ArgumentParser):
    """Answers a mistyped command, flag or choice with the nearest ones, in one line rather than the whole usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee '{self.prog} --help'.\n")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            kind = f"choice {value!r} for {action.option_strings[0]}" if action.option_strings else f"command {value!r}"
            self.error(f"there is no {kind}; {nearest(value, action.choices)}")

    def refuse(self, words: list[str]) -> NoReturn:
        if flag := next((word.partition("=")[0] for word in words if word.startswith("-")), None):
            known = [own for action in self._actions for own in action.option_strings]
            longer = [own for own in known if own.startswith(flag)]
            hint = f"did you mean {' or '.join(map(repr, longer[:3]))}?" if longer else nearest(flag, known)
            self.error(f"there is no flag {flag}; {hint}")
        self.error(f"{words[0]!r} is one argument too many; put quotes around text with spaces")


def _common_flags() -> _Parser:
    flags = _Parser(add_help=False)
    add = flags.add_argument
    add("file", metavar="FILE", help="a model in any format, a .aodd, or - for standard input")
    add("--json", action="store_true", help="print one JSON object")
    add(
        "--given",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="repeatable; one name twice means either value",
    )
    add("--require", action="append", default=[], metavar="RULE", help="a further rule, as text; repeatable")
    add("--evidence", metavar="FILE", help="observations: UAI evidence, a JSON object or NAME=VALUE lines")
    add("--no-projection", action="store_true", help="use all variables, though the file asks to project on some")
    add("--colours", "--colors", type=int, metavar="K", help="the number of colours, for a graph")
    add("--drop-unused", action="store_true", help="leave out the variables that nothing restricts or weighs")
    add(
        "--minimize",
        "--minimise",
        action="append",
        default=[],
        metavar="NAME",
        help="an attribute or variable as a cost",
    )
    add("--maximize", "--maximise", action="append", default=[], metavar="NAME", help="the same as a gain")
    add("--tree", choices=HEURISTICS, default="auto", help="how to choose the pseudo tree (auto)")
    add("--form", choices=("factored", "classic"), default="factored", help="the diagram's form (factored)")
    add("--route", choices=get_args(Route), default="auto", help="how to compile; tables needs no diagram (auto)")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after so long (no limit)")
    add("--memory-limit", type=float, metavar="MB", help="stop at so much memory (three fifths of the machine's)")
    add("--threads", type=int, metavar="N", help="how many threads to use (all cores)")
    add("--scheduler", metavar="ADDRESS", help="compile, sample and answer cases on this Dask cluster")
    return flags


def _add_drawing_flags(draw: argparse.ArgumentParser) -> None:
    add = draw.add_argument
    add("-o", "--output", required=True, metavar="OUT.svg", help="a .svg, .png, .pdf or .dot")
    add("--show", choices=("diagram", "tree", "primal"), default="diagram", help="what to draw (diagram)")
    add("--counts", action="store_true", help="show the number of solutions below each node")
    add("--highlight", action="extend", nargs="*", metavar="NAME=VALUE", help="mark the best solution with these")
    add("--depth", type=int, metavar="N", help="show at most this many levels")
    add("--max-nodes", type=int, default=40, metavar="N", help="cut the picture to about this size; 0 never cuts (40)")


def _add_search_flags(search: argparse.ArgumentParser) -> None:
    def cache(word: str) -> str | int:
        return int(word) if word.isdecimal() else word

    add = search.add_argument
    add("--task", default="count", metavar="count|solve|enumerate|belief", help="the question (count)")
    add("--cache", type=cache, metavar="none|full|I", help="I caches the contexts of at most I variables (full)")
    add("--cache-at", metavar="and|or", help="the kind of node to cache at (and)")
    add("--look-ahead", metavar="none|forward|relational|unit|arc", help="how to prune below a choice (forward)")
    add("--order", metavar="static|dynamic|dynamic-or", help="the order of the variables (static)")
    add("--backjump", metavar="none|gaschnig|graph|conflict", help="how far to go back from a dead end (none)")
    add("--learn", metavar="none|graph|conflict", help="which no-goods to learn (none)")
    add("--learn-size", type=int, metavar="I", help="learn only no-goods of at most I variables")
    add("--learn-relevance", type=int, metavar="I", help="keep a no-good while it differs in at most I variables")
    add("--node-limit", type=int, metavar="N", help="stop after so many nodes (no limit)")
    add("--eliminate", action="store_true", help="use bucket elimination instead, for count or belief")


def _add_optimize_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--method", choices=get_args(Method), default="auto", help="branch-and-bound, or a diagram (auto)")
    add("--bound", choices=get_args(Bound), default="auto", help="the lower bound of the search (auto)")
    add("--i-bound", type=int, metavar="I", help="the most variables in a mini-bucket (as the memory allows)")
    add("--ordering", choices=get_args(Ordering), default="dynamic", help="of variables, for mfdac and edac (dynamic)")
    add("--no-caching", action="store_true", help="search the AND/OR tree, and not the graph")
    add("--no-cost-shifting", action="store_true", help="use plain mini-buckets")
    add("--no-local-search", action="store_true", help="do not look for better solutions near the best")


def _add_estimate_flags(estimate: argparse.ArgumentParser) -> None:
    add = estimate.add_argument
    add("--seed", type=int, help="makes the run repeatable")
    add("--draws", type=int, metavar="N", help="stop after so many (until the time limit, or a few seconds' work)")
    add("--method", choices=("plain", "tree", "graph"), help="how to weigh the draws of the search (graph)")
    add("--proposal", choices=("adaptive", "mini-buckets", "ijgp", "uniform"), help="what to draw from (adaptive)")
    add("--i-bound", type=int, metavar="I", help="the variables in a cluster of the join graph (8)")
    add("--no-compile-parts", dest="compile_parts", action="store_false", help="solve nothing exactly")
    add("--alpha", type=float, help="the lower bound has the confidence 1 - 1 / ALPHA ** K (2)")
    add("--repeats", type=int, metavar="K", help="how many estimates the lower bound is the least of (7)")
    add("--marginals", action="store_true", help="also print the marginals; --json always has them")


def _add_marginal_map_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_mutually_exclusive_group(required=True).add_argument
    add("--target", action="append", metavar="NAME", help="a variable whose value is wanted; repeatable")
    add("--query", metavar="FILE", help="the variables that a UAI .query file lists")
    command.add_argument("--format", dest="competition", choices=("uai",), help="a competition's output format")


def _add_serve_flags(serve: argparse.ArgumentParser) -> None:
    add = serve.add_argument
    add("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    add("--port", type=int, default=8000, help="0 takes any free one (8000)")
    add("--allow-host", action="append", default=[], metavar="NAME", help="a further name of this server; repeatable")


def _add_cover_flags(cover: argparse.ArgumentParser) -> None:
    add = cover.add_argument
    add("--strength", type=int, default=2, metavar="T", help="how many values make an interaction, from 1 to 4 (2)")
    add("--seed", type=int, help="makes a run without a time limit repeatable")
    add("--over", action="append", metavar="NAME", help="cover only these variables; repeatable")
    add("--rows", metavar="FILE", help="rows that you have, as CSV or TSV; they are kept and extended")
    add("--measure", action="store_true", help="only report how much --rows covers")
    add("--max-rows", type=int, metavar="N", help="cover as much as N rows can")
    add("--format", choices=("csv", "tsv"), default="csv", help="of the rows; tsv is what PICT writes (csv)")


def _add_analyse_flags(analyse: argparse.ArgumentParser) -> None:
    add = analyse.add_argument
    add("--explain", action="store_true", help="also name the constraints that cause each anomaly")
    add("--fail-on-anomalies", action="store_true", help="exit with status 1 if there is one")


def _on_use(module: str, name: str) -> Callable[[Run], None]:
    return lambda run: getattr(import_module(f"aocompile.cli.{module}"), name)(run)


def _add_compile_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", metavar="OUT.aodd", help="where to save it")


def _add_options_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--max-cost", type=float, metavar="N", help="only in solutions that cost N or less")


def _add_diff_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("new", metavar="NEW", help="the new version; FILE is the old one")


def _add_sample_flags(sample: argparse.ArgumentParser) -> None:
    add = sample.add_argument
    add("-n", type=int, default=1, help="how many (1)")
    add("--seed", type=int, help="makes the run repeatable")
    add("--method", choices=("exact", "sir"), default="exact", help="sir is approximate (exact)")
    add("--draws", type=int, metavar="N", help="for sir: how many draws to resample from")


def _add_total_flags(total: argparse.ArgumentParser) -> None:
    total.add_argument("--checkpoint", metavar="FOLDER", help="keep finished tasks there, and go on from them")


def _add_marginals_flags(marginals: argparse.ArgumentParser) -> None:
    marginals.add_argument("--target", action="append", metavar="NAME", help="only this variable; repeatable")
    _add_total_flags(marginals)


def _add_export_flags(export: argparse.ArgumentParser) -> None:
    export.add_argument("-o", "--output", required=True, metavar="OUT", help="a .nnf, or a .cnf for DIMACS")
    export.add_argument("--format", choices=("c2d", "d4", "dimacs"), help="what to write (c2d, or dimacs for a .cnf)")


def _add_convert_flags(convert: argparse.ArgumentParser) -> None:
    convert.add_argument("output", metavar="OUT", help="a .cnf, .bif, .uai, .wcsp, .nnf or .aodd")


def _add_cases_flags(command: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    add = command.add_argument
    add("--cases", metavar="CSV", help="answer for each row; the header names variables")
    add("--keep", action="append", default=[], metavar="COLUMN", help="copy it from the cases; repeatable")
    add("--mark-bad-rows", action="store_true", help="report a case with a bad cell, and go on")
    add("--format", dest="competition", choices=formats, help="a competition's output format")


class _Command(NamedTuple):
    """One that has competitions' ``formats`` also answers cases."""

    summary: str
    module: str
    add_flags: Callable[[argparse.ArgumentParser], None] = lambda _: None
    formats: tuple[str, ...] = ()


_COMMANDS = {
    "compile": _Command("compile a model, and save its diagram", "_queries", _add_compile_flags),
    "info": _Command("describe a model and its pseudo tree, without compiling", "_queries"),
    "count": _Command("count the solutions", "_queries", _add_total_flags, ("mc",)),
    "options": _Command("list the values that are still possible", "_queries", _add_options_flags),
    "diff": _Command("what a new version of a model adds, removes and keeps", "_diff", _add_diff_flags),
    "serve": _Command("serve a configurator page and a JSON API", "_serve", _add_serve_flags),
    "cover": _Command("few solutions that hold every possible pair or triple of values", "_cover", _add_cover_flags),
    "analyse": _Command("find core, dead and false-optional features, and more", "_analyse", _add_analyse_flags),
    "sample": _Command("draw solutions, uniformly or by weight", "_queries", _add_sample_flags),
    "estimate": _Command("estimate the count or the total weight, without compiling", "_estimate", _add_estimate_flags),
    "weight": _Command(
        "the total weight, or the probability of the evidence", "_queries", _add_total_flags, ("uai", "mc")
    ),
    "marginals": _Command("the probability of every value", "_queries", _add_marginals_flags, ("uai",)),
    "optimize": _Command("the most probable or the cheapest solution", "_optimize", _add_optimize_flags, ("uai",)),
    "marginal-map": _Command("the most probable values of some variables", "_marginal_map", _add_marginal_map_flags),
    "explain": _Command("name a minimal set of constraints that leave no solution", "_explain"),
    "draw": _Command("draw the diagram, the pseudo tree or the primal graph", "_views", _add_drawing_flags),
    "compare": _Command("compare the diagram's size with an OBDD's, by default within 60 s", "_views"),
    "export": _Command("write the diagram as a decision-DNNF or as clauses", "_views", _add_export_flags),
    "convert": _Command("write a model in another format", "_convert", _add_convert_flags),
    "search": _Command("search in plain Python, and report the work done", "_search", _add_search_flags),
}


def _parser(names: Iterable[str] = _COMMANDS) -> argparse.ArgumentParser:
    parser = _Parser(prog="aocompile", description=_SUMMARY, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"aocompile {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND", prog="aocompile")
    common = _common_flags()
    for name in names:
        summary, module, add_flags, formats = _COMMANDS[name]
        own = commands.add_parser(name, parents=[common], help=summary, description=summary, allow_abbrev=False)
        command = _on_use(module, name.replace("-", "_"))
        own.set_defaults(command=command, parser=own, cases=None, competition=None, checkpoint=None)
        if formats:
            _add_cases_flags(own, formats)
        add_flags(own)
    return parser


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Setting up every command takes longer than a small count does, so it sets up only the one that is named."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    options, unknown = _parser(words[:1] if words and words[0] in _COMMANDS else _COMMANDS).parse_known_args(words)
    if unknown:
        options.parser.refuse(unknown)
    return options
