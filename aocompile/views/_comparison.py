"""What ``compare`` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from aocompile.trees._pseudo_tree import PseudoTree


@dataclass(frozen=True)
class Measurement:
    """One kind of diagram. If ``limit`` names what stopped it, the sizes that were not reached are None.

    ``nodes`` leaves out terminals, and ``links`` dead arcs. For an OBDD they are counted without complemented edges,
    and ``stored_nodes`` with them, as ``dd`` holds it. In an OBDD, a variable of k values is ceil(log2(k)) bits that
    spell the value's index. They start side by side, the highest first, and the unused codes are false.

    ``seconds`` includes choosing the tree only for the factored form. For an OBDD it includes the Python calls that
    state each constraint, and leaves out starting the manager and counting.
    """

    seconds: float
    nodes: int | None = None
    links: int | None = None
    count: int | None = field(default=None, repr=False)
    stored_nodes: int | None = None
    limit: Literal["time", "memory"] | None = None


@dataclass(frozen=True)
class Comparison:
    """The two forms on one pseudo tree, and the OBDD in its depth-first order and after sifting. It prints a table.

    ``counts_agree`` is None if only the factored form finished. The command's JSON keys start with ``classic_``,
    ``obdd_`` and ``sifted_``, and those of the factored form have no prefix.
    """

    factored: Measurement
    classic: Measurement
    obdd: Measurement
    sifted: Measurement
    tree: PseudoTree

    @property
    def counts_agree(self) -> bool | None:
        """Whether all that finished have the same number of solutions, or None if only the factored form did."""
        others = [own.count for own in (self.classic, self.obdd, self.sifted) if own.count is not None]
        return all(count == self.factored.count for count in others) if others else None

    def __str__(self) -> str:
        rows = {"factored": self.factored, "classic": self.classic, "OBDD": self.obdd, "sifted OBDD": self.sifted}
        lines = [f"{'':11} {'nodes':>13} {'links':>13} {'seconds':>9}"]
        for name, own in rows.items():
            nodes, links = ("-" if number is None else f"{number:,}" for number in (own.nodes, own.links))
            remarks = [f"  {own.stored_nodes:,} nodes with complemented edges"] if own.stored_nodes else []
            remarks += [f"  stopped at the {own.limit} limit"] if own.limit else []
            lines.append(f"{name:11} {nodes:>13} {links:>13} {own.seconds:9.3f}{';'.join(remarks)}")
        verdicts = {True: "The counts agree.", False: "THE COUNTS DIFFER.", None: "There is no second count to check."}
        return "\n".join([*lines, verdicts[self.counts_agree]])
