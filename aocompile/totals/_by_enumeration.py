"""A count by visiting every solution, which takes turns with the race.

It wins on puzzles, which do not fall into parts but yield to strong propagation and a free order of the variables.
"""

from __future__ import annotations

from aocompile.core import _native
from aocompile.model._contents import Contents
from aocompile.model._encoding import encode, restricted
from aocompile.model._variables import Allowed
from aocompile.runtime._scheduler import Attempt
from aocompile.runtime._watch import Watch

# Shares of the race's steps. Larger ones end puzzles sooner, and delay the networks that the race ends.
_OPENING, _LOOSE, _TIGHT, _ENDING = 1 / 4, 1 / 32, 3, 16
_LITERALS_A_SHARE = 150_000  # the opening grows with the clauses, since it has to read them all
_IN_SIGHT = 32  # the end is near if the forecast is within this many times the steps so far
_LISTING = 4e7  # evaluations to turn formulas into tables; more propagates better, and delays the search


def enumerations(network: Contents, allowed: Allowed, watch: Watch) -> list[Attempt[int]]:
    """The attempt, unless the network has nothing but clauses and weights, or a bound on its cost."""
    if not (network.tables or network.formulas) or network.bound is not None:
        return []
    outlook = _native.Outlook()

    def start() -> _native.Task[int]:
        problem, _ = encode(network, literal_weights=False, only_zeros=True)
        return _native.count_by_enumeration(restricted(problem, allowed), _LISTING, outlook, watch.memory)

    def share() -> float:
        if attempt.task is None:
            return _OPENING + len(network.clauses.literals) / _LITERALS_A_SHARE
        if not (outlook.solutions or outlook.dead_ends or network.formulas):  # large tables are still being read
            return _OPENING
        if outlook.steps_left <= _IN_SIGHT * attempt.task.steps:
            return _ENDING
        return _LOOSE if outlook.solutions > outlook.dead_ends else _TIGHT

    attempt = Attempt(start, share)
    return [attempt]
