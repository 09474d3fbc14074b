"""The ``export`` function."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from typing import Literal

from aocompile._errors import InputError, InputWarning
from aocompile.compiled._results import by_value
from aocompile.compiler._compile import check_choice
from aocompile.diagram._diagram import Diagram
from aocompile.formats.text._source import Path, Source, name_of
from aocompile.model import _limits
from aocompile.model._variables import BOOLEAN, Value, Variables


def export(
    diagram: Diagram, path: Path, *, format: Literal["c2d", "d4", "dimacs"] = "c2d"
) -> dict[str, dict[Value, int]]:
    """Write a diagram's solutions as a smooth decision-DNNF, in the ``.nnf`` format of c2d or of d4, or as clauses.

    A path that ends in ``.cnf`` or ``.dimacs`` gets clauses, unless the format is ``"d4"``.

    It returns the literal that stands for each value of each variable. A variable of two values is one Boolean
    variable of the file, and any other is one for each value. The formats hold no factors or costs.

    Variables are numbered in the order of declaration, so those of a DIMACS file keep their numbers. A projection keeps
    them if they are also the variables' names, or if the command makes it; the numbers that it leaves out are made
    false. Where clauses would be too many, helper variables are added with a warning, and the count stays the same.

    >>> import aocompile as ao, pathlib, tempfile
    >>> net = ao.Network()
    >>> net.require(net.boolean("sunroof").implies(net.variable("seats", [2, 4, 5]) > 2))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ao.export(ao.compile(net), pathlib.Path(folder, "car.nnf"), format="d4")
    {'sunroof': {False: -1, True: 1}, 'seats': {2: 2, 4: 3, 5: 4}}
    """
    if not isinstance(diagram, Diagram):
        raise InputError(f"export takes a Diagram and then a path, not a {type(diagram).__name__}; compile it first")
    check_choice("format", format, ("c2d", "d4", "dimacs"))
    return write_diagram(diagram, path, format_for(path) if format == "c2d" else format)


def format_for(path: Path) -> str:
    from aocompile.formats._registry import by_extension

    extension = Source(name_of(path), "").extension
    named = by_extension(extension)
    if named and named.name not in ("nnf", "dimacs"):
        raise InputError(f"{name_of(path)}: a diagram is exported as .nnf, .cnf or .dimacs, and not as {extension}")
    return "dimacs" if named and named.name == "dimacs" else "c2d"


def write_diagram(
    diagram: Diagram, path: Path, format: str, numbers: Sequence[int] | None = None
) -> dict[str, dict[Value, int]]:
    """``numbers`` are those that the variables had in a file, before a projection."""
    from aocompile.formats._writing import _compressed
    from aocompile.formats.text._atomic import write_atomically
    from aocompile.views._cnf import Cnf
    from aocompile.views._nnf import D4, C2d, Circuit, Text

    compiled, name = diagram._compiled, name_of(path)
    text: Text = Cnf() if format == "dimacs" else D4() if format == "d4" else C2d()
    circuit, doubts = Circuit(compiled, text, numbers or _own_numbers(compiled.variables)), []
    if isinstance(text, Cnf):
        text.annotate(compiled, circuit.literals())
        if text.helpers:
            doubts.append(f"the clauses would be too many, so {text.helpers:,} helper variables are added; counts stay")
    if compiled.scale.kind != "constraints" or (compiled.literal_weights and format != "dimacs"):
        kind = "costs" if compiled.scale.kind == "costs" else "factors"
        doubts.append(f"the format has no {kind}, so the file holds only the solutions")
    write_atomically(path, [_compressed(b"".join(circuit.pieces()), name.lower())])
    for doubt in doubts:
        warnings.warn(f"{name}: {doubt}", InputWarning, stacklevel=3)
    return by_value(compiled.variables, circuit.literals())


def _own_numbers(variables: Variables) -> list[int] | None:
    """The numbers that name Boolean variables, if a projection has left gaps among them."""
    if any(domain != BOOLEAN for domain in variables.domains):
        return None
    if not all(re.fullmatch("[1-9][0-9]{0,6}", name) for name in variables.names):
        return None
    numbers = list(map(int, variables.names))
    return numbers if len(numbers) < max(numbers, default=0) <= _limits.VARIABLES else None
