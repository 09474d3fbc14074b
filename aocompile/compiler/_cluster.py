"""Compiling the parts of a network on a cluster, and merging them. docs/reference/methods.md describes it.

Every task is a function of the job and its own part, so Dask may run it again after a worker has died. Parts are
factored and exact. Only the last merge gives the form and merges near weights, as one process does.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from aocompile.compiled._compiled import Form
from aocompile.compiler._race import Race
from aocompile.compiler._splitting import Part, Piece, Probe, Splitter
from aocompile.core import _native
from aocompile.model._contents import Contents
from aocompile.model._encoding import encode, restricted
from aocompile.model._variables import Allowed, Variables
from aocompile.runtime._cluster import Cluster
from aocompile.runtime._watch import Watch, limited
from aocompile.trees._candidates import Candidates, simplified
from aocompile.trees._fitting import fit
from aocompile.trees._heuristics import Plan, measured
from aocompile.trees._pseudo_tree import PseudoTree

_PARTS_A_THREAD = 4
_TRIAL_STEPS = 5_000_000  # a part that takes fewer is not worth another task
_PARTS_A_MERGE = 8

# A diagram's bytes, its offset as two words, and whether its costs overflowed.
Saved = tuple[bytes, tuple[int, int], bool]
# A step of a merge: the positions to keep of the next saved diagram, (count,) for an AND, or (position, values).
Step = range | tuple[int] | tuple[int, list[int]]


@dataclass
class _Job:
    """What the tasks of one compile share. A native problem cannot be sent, so each worker derives it, alike."""

    network: Contents
    allowed: Allowed
    parents: list[int]
    form: Form
    routes: tuple[str, ...]
    tolerance: int

    def __reduce__(self) -> tuple[Any, ...]:
        return _Job, tuple(getattr(self, own.name) for own in fields(self))

    @cached_property
    def problem(self) -> _native.Problem:
        variables = self.network.variables
        tree = PseudoTree._of(variables.names, self.parents, None)
        return fit(variables, encode(self.network, literal_weights=False)[0], self.allowed, tree, limited())[0]

    def prepare(self, part: Part, watch: Watch) -> tuple[_native.Problem, Plan, dict[int, int] | None]:
        """The part's problem and measures, and its fixed values, which are None if it has no solution."""
        own = _native.part_of(self.problem, self.parents, part.owned, part.end)
        stated = restricted(own, {variable: [value] for variable, value in part.above.items()})
        simple = simplified(stated, watch)
        planner, fixed = _native.Planner(simple), _native.fixed_values(simple)
        problem = stated if planner.crossing(self.parents) else simple
        return problem, measured(planner, self.parents), None if fixed is None else dict(fixed)

    def merged(self, steps: list[Step], parts: list[Saved], watch: Watch, *, last: bool) -> _native.Diagram:
        watch.stage, rest = "merging", iter(parts)
        filled = [(*next(rest), step.start, step.stop) if isinstance(step, range) else step for step in steps]
        factored, tolerance = (self.form == "factored", self.tolerance) if last else (True, 0)
        sizes = self.network.variables.sizes()
        return watch.run(_native.merge(self.parents, sizes, factored, tolerance, filled, watch.memory))


def _saved(native: _native.Diagram) -> Saved:
    return native.to_bytes(), divmod(native.offset, 2**64), native.overflowed


def _probe_part(watch: Watch, request: tuple[Part, int], job: _Job) -> Probe:
    part, steps = request
    problem, plan, fixed = job.prepare(part, watch)
    if fixed is None:
        return Probe(None, None)
    top_down = "search" in job.routes and not (problem.is_dense and "elimination" in job.routes)
    is_easy = (
        steps > 0
        and watch.run_for(_native.compile(problem, job.parents, True, top_down, watch.memory), steps) is not None
    )
    return Probe(fixed, None if is_easy else plan.log2_entries)


def _compile_part(watch: Watch, part: Part, job: _Job) -> Saved:
    problem, plan, _ = job.prepare(part, watch)
    return _saved(Race("factored", job.routes, 1, watch).on_one_tree(problem, plan)[0])


def _merge_parts(watch: Watch, steps: list[Step], job: _Job, *parts: Saved) -> Saved:
    return _saved(job.merged(steps, list(parts), watch, last=False))


def _submit(cluster: Cluster, job: Any, piece: Piece) -> tuple[list[Step], list[Any]]:
    """The steps that merge a piece, and the futures of their saved diagrams. Workers merge all but the last few."""
    if piece.children is None:
        return [range(piece.part.start, piece.part.end)], [cluster.submit(_compile_part, piece.part, job)]
    steps: list[Step] = []
    futures = []
    children = [child for child in piece.children if piece.position is None or child.probe.fixed is not None]
    for child in children:
        own_steps, own = _submit(cluster, job, child)
        if len(own) >= _PARTS_A_MERGE:
            own = [cluster.submit(_merge_parts, own_steps, job, *own)]
            own_steps = [range(child.part.start, child.part.end)]
        steps += own_steps
        futures += own
    values = [child.value for child in children]
    steps.append((len(values),) if piece.position is None else (piece.position, values))
    return steps + [(position, [value]) for position, value in reversed(piece.forced)], futures


def compile_on(
    client: Any, network: Contents, problem: _native.Problem, allowed: Allowed, tree: str | PseudoTree, race: Race
) -> tuple[_native.Diagram, Plan]:
    """``problem`` is the network as encoded. Of ``race`` only the form and the routes are used."""
    with Cluster(client, race.watch) as cluster:
        plan = _plan(network.variables, problem, allowed, tree, race.watch)
        return _run(
            cluster, _Job(network, allowed, plan.parents, race.form, race.routes, problem.tolerance), plan
        ), plan


def _plan(
    variables: Variables, problem: _native.Problem, allowed: Allowed, tree: str | PseudoTree, watch: Watch
) -> Plan:
    if tree == "auto":
        return Candidates(simplified(restricted(problem, allowed), watch), watch).narrowest()
    return fit(variables, problem, allowed, tree, watch)[1]


def _run(cluster: Cluster, job: _Job, plan: Plan) -> _native.Diagram:
    watch, shared = cluster.watch, cluster.share(job)

    def probe(parts: list[Part]) -> list[Probe]:
        return cluster.results([cluster.submit(_probe_part, (part, _TRIAL_STEPS), shared) for part in parts])

    watch.stage, watch.width = "splitting for the cluster", plan.width
    splitter = Splitter(plan.parents, job.network.variables.sizes(), lambda: _PARTS_A_THREAD * cluster.threads)
    root = splitter.split(probe)
    steps, futures = _submit(cluster, shared, root)
    watch.stage = "compiling on the cluster"
    return job.merged(steps, cluster.results(futures), watch, last=True)
