"""Answers from a plan. Tasks are added up in a fixed order, so the digits are the same however they were run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from itertools import islice
from typing import TYPE_CHECKING, Any

from aocompile._errors import NoSolutionError
from aocompile.core import _native
from aocompile.runtime._tasks import Venue
from aocompile.runtime._watch import Watch
from aocompile.tables._job import Job, Slices, Weighed, count_slices, weigh_slices
from aocompile.tables._residues import primes, primes_needed, restored

if TYPE_CHECKING:
    from numpy.typing import NDArray

_INFINITE = 2**63 - 1
_VALUES_AT_ONCE = 4_000_000  # of samples; more would share more of the work, in more memory


def _run(venue: Venue, work: Any, tasks: list[Slices], job: Job) -> list[Any]:
    """A thread for each task scales best. Where the memory or the tasks are too few for that, threads share a sweep."""
    venue.watch.stage = "sweeping the tables"
    if venue.checkpoint:
        venue.checkpoint.commit_to("tables", job.packed)
    is_enough = len(tasks) >= 4 * venue.threads and 8 * job.plan.cost[2] * venue.threads < 0.75 * venue.watch.bytes
    job.threads = 1 if is_enough else venue.threads
    try:
        results = venue.run(work, tasks, job, threads=venue.threads if is_enough else 1)
        return [results[task] for task in tasks]
    finally:
        job.release()


def _weighed(venue: Venue, job: Job, tasks: list[Slices]) -> Weighed:
    return reduce(Weighed.plus, (Weighed(*own) for own in _run(venue, weigh_slices, tasks, job)))


def weigh(
    plan: _native.TablePlan, unit: float, sizes: Sequence[int] | None, venue: Venue
) -> tuple[float, list[float] | None]:
    """The natural logarithm of the total weight, and with ``sizes`` the marginals, unless the weight is 0."""
    if plan.offset is None:
        return -math.inf, None
    shared, log, shares = _weighed(venue, job := Job(plan, unit, sizes), job.tasks())
    log = math.fsum([*shared, log, *map(math.log, plan.free_sizes()), -plan.offset / unit if unit else 0])
    return log, None if log == -math.inf else shares


def count(plan: _native.TablePlan, venue: Venue) -> int:
    """A pass in floating point says how many primes the largest factor needs. One more checks the result."""
    if plan.offset is None:
        return 0
    shared, log, _ = _weighed(venue, job := Job(plan, 0), job.tasks(finest=True))
    if -math.inf in (logs := [*shared, log]):
        return 0
    moduli = list(islice(primes(), primes_needed(max(logs)) + 1))
    tasks = [task for prime in moduli for task in job.tasks(prime)]
    by_prime: dict[int, list[int]] = {}
    for task, (*same, own) in zip(tasks, _run(venue, count_slices, tasks, job), strict=True):
        by_prime[task.prime] = [*same, (own + by_prime.get(task.prime, [0])[-1]) % task.prime]
    factors = [restored(own, moduli, log) for *own, log in zip(*by_prime.values(), logs, strict=True)]
    return _product([*factors, *plan.free_sizes()])


def _product(numbers: list[int]) -> int:
    """By halves, since one at a time is quadratic in the digits."""
    half = len(numbers) // 2
    return math.prod(numbers) if half < 32 else _product(numbers[:half]) * _product(numbers[half:])


def cheapest(plan: _native.TablePlan, threads: int, watch: Watch) -> tuple[int, list[int]] | None:
    """The least native cost, and the value indices of a solution that has it."""
    if plan.offset is None:
        return None
    watch.stage, runner, best = "sweeping the tables", _native.TableRunner(plan, 0), (_INFINITE, list[int]())
    for number in range(int(plan.cost[3])):
        watch.check()
        best = min(best, runner.cheapest(number, threads), key=lambda found: found[0])
    return None if best[0] == _INFINITE else (plan.offset + best[0], best[1])


def samples(
    plan: _native.TablePlan, unit: float, width: int, wanted: int, seed: int, threads: int, watch: Watch
) -> NDArray[Any]:
    """Value indices, with a row for each sample. A sample first picks its slice, which is then swept again."""
    import numpy as np

    watch.stage, runner, slices = "sweeping the tables", _native.TableRunner(plan, unit), int(plan.cost[3])
    logs = np.empty(slices)
    for number in range(slices):
        watch.check()
        shared, own = runner.log_weights(number, threads)
        logs[number] = math.fsum([*shared, *own])
    if plan.offset is None or logs.max() == -math.inf:
        raise NoSolutionError("there is no solution to sample")
    seeds, points = np.random.default_rng(seed).integers(2**63, size=(wanted, 2)).T
    sums = np.cumsum(np.exp(logs - logs.max()))
    chosen = np.searchsorted(sums, (points >> 10) / 2**53 * sums[-1], side="right")
    rows, size = np.empty((wanted, width), np.uint32), 1 + _VALUES_AT_ONCE // (width + 1)
    for number in np.unique(chosen).tolist():
        if slices > 1:
            runner.log_weights(number, threads)
        places = np.flatnonzero(chosen == number)
        for some in np.split(places, range(size, len(places), size)):
            watch.check()
            rows[some] = np.frombuffer(runner.samples(seeds[some].tolist()), np.uint32).reshape(len(some), width)
    return rows
