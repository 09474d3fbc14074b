"""Writing a picture to a file."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from aocompile._errors import InputError
from aocompile.compiled._results import Solution
from aocompile.diagram._diagram import Diagram
from aocompile.formats.text._source import Path, name_of
from aocompile.model._network import Network, contents_of
from aocompile.model._variables import Given
from aocompile.trees._pseudo_tree import PseudoTree

if TYPE_CHECKING:
    from aocompile.search import Space


def picture_format(path: Path) -> str:
    format = os.path.splitext(name_of(path))[1][1:].lower()
    if format not in ("svg", "png", "pdf", "dot", "gv"):
        raise InputError(f"cannot tell what kind of picture {name_of(path)} is; end it in .svg, .png, .pdf or .dot")
    return format


def draw(
    thing: Diagram | PseudoTree | Network | Space,
    path: Path,
    *,
    counts: bool = False,
    highlight: Given | Solution | None = None,
    network: Network | None = None,
    depth: int | None = None,
    max_nodes: int | None = 40,
) -> None:
    """Draw a diagram, a pseudo tree, a network's primal graph or a search space.

    The path ends in ``.svg``, ``.png``, ``.pdf`` or ``.dot``; all but ``.dot`` need the Graphviz program. The options
    are those of the ``to_dot`` methods. A primal graph takes ``max_nodes``, and a search space is always drawn whole.

    A picture that is cut keeps the top levels that fit, with at most 8 children of one parent, and each dashed arrow
    says how many children it stands for. A primal graph keeps the variables nearest to the one in the most constraints.
    Unless ``max_nodes`` is None, a node shows at most 12 cells of 12 values, and the highlighted one.

    Counts from 10**9 are rounded to three digits, and take a pass over the whole diagram in Python. A control character
    in a name shows as its escape, and a name of more than 80 characters loses its middle.

    >>> import aocompile as ao, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ao.draw(ao.PseudoTree.chain(["a", "b"]), pathlib.Path(folder, "tree.dot"))
    ...     pathlib.Path(folder, "tree.dot").read_text().split()[0]
    'digraph'
    """
    from aocompile.formats.text._atomic import write_atomically
    from aocompile.formats.text._dot import rendered
    from aocompile.search import Space
    from aocompile.trees._dot import primal_dot

    if not isinstance(thing, Diagram | PseudoTree | Network | Space):
        raise InputError(f"draw takes a Diagram, a PseudoTree, a Network or a Space, not a {type(thing).__name__}")
    format = picture_format(path)
    if not isinstance(thing, Diagram) and (counts or highlight is not None):
        raise InputError("only the picture of a diagram shows counts or a highlighted solution")
    if not isinstance(thing, PseudoTree) and network is not None:
        raise InputError("only the picture of a pseudo tree takes a network, for its contexts")
    if isinstance(thing, Diagram):
        text = thing.to_dot(counts=counts, highlight=highlight, depth=depth, max_nodes=max_nodes)
    elif isinstance(thing, PseudoTree):
        text = thing.to_dot(network, depth=depth, max_nodes=max_nodes)
    elif isinstance(thing, Space):
        if depth is not None:
            raise InputError("a search space is drawn whole; leave out the depth")
        text = thing.to_dot()
    elif depth is None:
        text = primal_dot(contents_of(thing), max_nodes)
    else:
        raise InputError("a primal graph has no depth; limit its number of nodes instead")
    write_atomically(path, [text.encode() if format in ("dot", "gv") else rendered(text, format)])
