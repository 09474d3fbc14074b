"""What a network is made of, in terms of variable and value indices.

Every engine reads these few records and nothing else. Richer statements are lowered to them.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from aocompile.runtime._watch import watched

ANY = -1
"""In a row of a table: every value."""

FORBIDDEN = 2**63 - 1
"""In a table of costs: no solution has this row."""

Origin = str | int
"""Where a constraint came from: its name, or its line in the file. Parts with one origin are one constraint."""


class Table(NamedTuple):
    """The rows are all that is allowed, or all that is forbidden. They may repeat and overlap."""

    scope: tuple[int, ...]
    rows: array[int]  # type code "i": row after row of value indices, or ANY
    allowed: bool
    origin: Origin


Operation = Literal[
    "constant", "lookup", "sum", "within", "when", "abs",
    "mul", "floordiv", "mod", "truncdiv", "truncmod", "pow", "min", "max",
]  # fmt: skip


class Step(NamedTuple):
    """One step of a formula: a whole number within +-2**60, or undefined, for each assignment.

    ========  =========  =============================  ==========================================
    constant             the number
    lookup               a variable, a number a value   the number of the variable's value
    sum       any        a coefficient an operand
    within    one        low, high, low, high, ...      1 in these ascending, disjoint, closed
                                                        intervals; otherwise 0, also if undefined
    when      test, x                                   x where test is not 0; else 0, whatever x
    abs       one
    others    two                                       undefined for a divisor 0 or a power < 0
    ========  =========  =============================  ==========================================

    Except as said, a step is undefined where an operand is.
    """

    operation: Operation
    operands: tuple[int, ...]  # places of earlier steps
    numbers: tuple[int, ...]


class Formula(NamedTuple):
    """A function whose result is its last step. As a constraint, it holds where that is defined and not 0.

    As a cost, it forbids the assignments where it is undefined.
    """

    scope: tuple[int, ...]  # exactly the variables that it looks up
    steps: tuple[Step, ...]
    origin: Origin


class Factor(NamedTuple):
    """Weights that multiply, held as natural logarithms so that none is out of range. Zero is minus infinity."""

    scope: tuple[int, ...]
    logs: array[float]  # type code "d": the last variable changes fastest
    origin: Origin


class LiteralFactor(Factor):
    """The weights of a variable's literals in a CNF file. They weigh solutions, but even a zero forbids none."""

    __slots__ = ()


class LiteralWeights(NamedTuple):
    """Such weights exactly, with their signs, as a diagram keeps them beside its nodes."""

    variable: int
    weights: tuple[Fraction, ...]  # by value


class CostTable(NamedTuple):
    """Costs that add. Each is ``costs[i] / denominator``, or FORBIDDEN.

    Without ``rows`` the table is complete, and the last variable changes fastest. With them, ``costs[i]`` is for
    row i, the last of equal rows counts, no row holds ANY, and all other rows cost ``default``.
    """

    scope: tuple[int, ...]
    costs: array[int]  # type code "q"
    origin: Origin
    denominator: int = 1
    rows: array[int] | None = None  # type code "i"
    default: int = 0


class Clauses:
    """All the clauses of a network, in one flat array, since there may be millions.

    A literal is the number of an atom, from 1, or its negation; 0 ends a clause. A variable of two values has
    one atom, which is true for the second. Any other variable has an atom for each value. Atoms are numbered in
    the order of the variables, so those of a DIMACS file keep their numbers.
    """

    def __init__(self) -> None:
        self.literals = array("i")
        self.origins: list[Origin] = []
        self._first_atoms = array("i", [1])

    def __len__(self) -> int:
        return len(self.origins)

    def copy(self) -> Clauses:
        other = Clauses()
        other.literals, other.origins, other._first_atoms = self.literals[:], self.origins[:], self._first_atoms[:]
        return other

    def _number_atoms(self, domains: Sequence[Sequence[object]]) -> None:
        for variable in range(len(self._first_atoms) - 1, len(domains)):
            size = len(domains[variable])
            self._first_atoms.append(self._first_atoms[-1] + (1 if size == 2 else size))

    def add(
        self, domains: Sequence[Sequence[object]], choices: Iterable[tuple[int, Iterable[int]]], origin: Origin
    ) -> None:
        """Add the clause that some variable of ``choices`` takes one of the value indices beside it."""
        self._number_atoms(domains)
        merged: dict[int, set[int]] = {}
        for variable, values in choices:
            merged.setdefault(variable, set()).update(values)
        literals: list[int] = []
        for variable, chosen in merged.items():
            first, size = self._first_atoms[variable], len(domains[variable])
            if len(chosen) == size:
                return
            if size == 2:
                literals.extend(first if value else -first for value in chosen)
            elif len(chosen) == size - 1 and chosen:
                literals.append(-first - (size * (size - 1) // 2 - sum(chosen)))
            else:
                literals.extend(first + value for value in sorted(chosen))
        self.literals.extend(literals)
        self.literals.append(0)
        self.origins.append(origin)

    def add_different(
        self, domains: Sequence[Sequence[object]], pairs: Iterable[Sequence[int]], origin: Origin
    ) -> None:
        """For each (variable, value, other variable, other value), add the clause that not both are taken."""
        self._number_atoms(domains)
        for variable, value, other, other_value in watched(pairs):
            self.literals.extend(
                (self._against(domains, variable, value), self._against(domains, other, other_value), 0)
            )
            self.origins.append(origin)

    def add_at_most_one(
        self, domains: Sequence[Sequence[object]], choices: Iterable[tuple[int, int]], origin: Origin
    ) -> None:
        """For each two of the (variable, value), which are of different variables, add that not both are taken."""
        self._number_atoms(domains)
        literals = array("i", [self._against(domains, *choice) for choice in choices])
        for place, literal in enumerate(watched(literals[:-1], 64), 1):
            block = array("i", (literal, 0, 0)) * (len(literals) - place)
            block[1::3] = literals[place:]
            self.literals += block
            self.origins += [origin] * (len(literals) - place)

    def _against(self, domains: Sequence[Sequence[object]], variable: int, value: int) -> int:
        first = self._first_atoms[variable]
        return (-first if value else first) if len(domains[variable]) == 2 else -first - value

    def decode(self, domains: Sequence[Sequence[object]]) -> Iterator[dict[int, set[int]]]:
        """Each clause in turn, as the value indices that satisfy it for each of its variables."""
        self._number_atoms(domains)
        clause: dict[int, set[int]] = {}
        for literal in self.literals:
            if literal == 0:
                yield clause
                clause = {}
                continue
            variable = bisect_right(self._first_atoms, abs(literal)) - 1
            size = len(domains[variable])
            value = 1 if size == 2 else abs(literal) - self._first_atoms[variable]
            clause.setdefault(variable, set()).update([value] if literal > 0 else set(range(size)) - {value})
