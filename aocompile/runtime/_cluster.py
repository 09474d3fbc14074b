"""Running functions on the workers of a Dask cluster, under the limits of one call.

Any request to a cluster may hang, since a worker or the scheduler may be lost at any time. So none is made through
Dask's blocking calls: each runs on the client's own event loop while the caller keeps watch.
"""

from __future__ import annotations

import os
import pickle
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Self
from weakref import WeakSet

from aocompile._errors import InputError, LimitError
from aocompile._version import __version__
from aocompile.runtime._connecting import dask_library
from aocompile.runtime._memory import DEFAULT_MEMORY
from aocompile.runtime._watch import GLANCE_SECONDS, Watch

_POLL_SECONDS = 0.005  # between looks at the futures; rounds of short tasks wait this long each
_RECOUNT_SECONDS = 0.5  # for which a count of the threads is believed; each count is a request to the scheduler
_SHARE_OF_WORKER = 0.6  # of a worker's memory limit; at 0.8 Dask pauses the worker
# A cluster that starts empty grows only as far as tasks are waiting. So it gets work for twice the threads that it has,
# and for at least this many. More would repeat more work on a cluster that stays small.
_THREADS_TO_COME = 4
_LOST = "the cluster dropped the work, as it does when its scheduler is lost"


class Cluster:
    """The tasks of one call. Leaving it as a context cancels those that are left."""

    def __init__(self, client: Any, watch: Watch) -> None:
        if not isinstance(client, dask_library().Client) or client.asynchronous:
            raise InputError(f"client is a dask.distributed.Client that is not asynchronous, not {client!r:.80}")
        if client.status != "running":
            raise InputError(f"the Dask client is {client.status}; connect a new one")
        self.watch, self.client = watch, client
        self._futures: WeakSet[Any] = WeakSet()
        self._count_threads()
        self._is_growing = self._counted == 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.client.status == "running" and (left := list(self._futures)):
            with suppress(Exception):  # a scheduler that does not answer has nothing left to cancel
                self._start(self.client.cancel, left).result(10 * GLANCE_SECONDS)

    @property
    def threads(self) -> int:
        """How many tasks to have under way. It follows the cluster as that grows or shrinks."""
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._count_threads()
        return max(2 * self._counted, _THREADS_TO_COME) if self._is_growing else max(self._counted, 1)

    def _count_threads(self) -> None:
        self._counted: int = sum(self._ask(self.client.nthreads).values())
        self._counted_at = time.monotonic()

    def share(self, thing: object) -> Any:
        """A future of ``thing``. Unlike scattered data, it outlives the workers that hold it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.submit(_unpack, (__version__, pickle.dumps(thing)))

    def submit(self, function: Callable[..., object], argument: object, *futures: Any) -> Any:
        """A future of ``function(watch, argument, *results of the futures)``."""
        memory = None if self.watch.bytes == DEFAULT_MEMORY else self.watch.bytes
        task = partial(_on_worker, function, argument, memory, self.watch.advice)
        with self._explaining_losses():
            future = self.client.submit(task, *futures, key=f"{function.__name__.strip('_')}-{os.urandom(16).hex()}")
        self._futures.add(future)
        return future

    def some_done(self, futures: Sequence[Any]) -> list[Any]:
        while True:
            self._check()
            if done := [future for future in futures if future.status in ("finished", "error", "cancelled")]:
                return done
            time.sleep(_POLL_SECONDS)

    def results(self, futures: Sequence[Any]) -> list[Any]:
        """Waits under the watch, and raises the first error as soon as there is one."""
        pending = list(futures)
        while pending := [future for future in pending if future.status != "finished"]:
            if failed := [future for future in pending if future.status in ("error", "cancelled")]:
                self._ask(self.client.gather, failed[:1])
            self._check()
            time.sleep(_POLL_SECONDS)
        return list(self._ask(self.client.gather, list(futures)))

    def least(
        self, function: Callable[..., tuple[Any, Any]], arguments: Sequence[object], job: object
    ) -> tuple[list[Any], Any]:
        """Each call gives a key and a value. All the keys are fetched, but only the value of the least."""
        with self:
            shared = self.share(job)
            pairs = [self.submit(function, argument, shared) for argument in arguments]
            keys = self.results([self.submit(_part, 0, pair) for pair in pairs])
            return keys, self.results([self.submit(_part, 1, pairs[keys.index(min(keys))])])[0]

    def _check(self) -> None:
        if self.client.status in ("closing", "closed"):
            raise LimitError(_LOST)
        self.watch.check()

    def _start(self, request: Callable[..., Any], *arguments: object) -> Any:
        import asyncio

        async def answer() -> Any:
            return await request(*arguments, asynchronous=True)

        return asyncio.run_coroutine_threadsafe(answer(), self.client.loop.asyncio_loop)

    def _ask(self, request: Callable[..., Any], *arguments: object) -> Any:
        from concurrent.futures import wait

        with self._explaining_losses():
            answer = self._start(request, *arguments)
            try:
                while not (wait([answer], GLANCE_SECONDS).done or answer.done()):
                    self._check()
                return answer.result()
            finally:
                answer.cancel()

    @contextmanager
    def _explaining_losses(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        if self.client.status != "running":
            raise LimitError(_LOST)
        try:
            yield
        except dask_library().KilledWorker:
            raise LimitError(
                "several workers died on one task, most likely for lack of memory; give them more, or set a lower"
                " memory limit"
            ) from None
        except (CancelledError, dask_library().comm.CommClosedError):
            raise LimitError(_LOST) from None
        except Exception as error:  # Dask raises many kinds once its client has lost the scheduler
            if self.client.status == "running" or isinstance(error, LimitError):
                raise
            raise LimitError(_LOST) from None


def _unpack(_: Watch, packed: tuple[str, bytes]) -> object:
    if packed[0] != __version__:
        raise InputError(f"a worker has aocompile {__version__}, and the client {packed[0]}; install the same one")
    return pickle.loads(packed[1])


def _part(_: Watch, place: int, pair: tuple[object, object]) -> object:
    return pair[place]


def _on_worker(
    function: Callable[..., object], argument: object, memory: int | None, advice: str, *results: object
) -> object:
    worker = dask_library().get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def stop_if_cancelled(_: object) -> None:
        """Dask cannot stop a running task. This one stops when its client has met a limit, or has gone."""
        if state.state == "cancelled":
            raise LimitError("the work was cancelled")

    own = min(DEFAULT_MEMORY, _SHARE_OF_WORKER * (worker.memory_manager.memory_limit or DEFAULT_MEMORY * 2))
    with Watch(None, (memory or own / worker.state.nthreads) / 2**20, stop_if_cancelled) as watch:
        watch.advice = advice
        return function(watch, argument, *results)
