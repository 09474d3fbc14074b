"""Reaching a Dask scheduler from an address that may be wrong."""

from __future__ import annotations

import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from aocompile._errors import InputError

_CONNECT_SECONDS = 10  # a longer wait suits a scheduler that starts slowly, but reports a wrong address later
_GRACE_SECONDS = 2  # Dask's own error says more than ours, so it gets this long to speak first


def dask_library() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('a cluster needs Dask; install it with pip install "aocompile[cluster]"') from None
    return distributed


def connect(address: str) -> Any:
    """A client of the scheduler at ``address``. An empty one is refused, as Dask would start a cluster for it."""
    kind = dask_library().Client
    if not (address := address.strip()):
        raise InputError("the scheduler's address is empty; it looks like tcp://HOST:8786")
    try:
        return _started(kind, address)
    except (OSError, ValueError) as error:
        cause = str(error)
    except (TypeError, KeyError, AssertionError):
        if address.startswith(("tls:", "wss:")):
            cause = "it needs certificates; name them in Dask's configuration, under distributed.comm.tls"
        else:
            cause = "what answers there is not a scheduler; is it a worker's address?"
    raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}")


def _started(kind: Any, address: str) -> Any:
    """Starts a client on a thread of its own, because Dask waits for ever for the greeting of a silent server.

    Dask leaves a client that fails to start to the garbage collector. That may close it on a thread which already
    holds Dask's lock, and so deadlock. Such a client is therefore closed here.
    """
    client = kind.__new__(kind)
    outcome: SimpleQueue[BaseException | None] = SimpleQueue()
    abandoned, closing = threading.Event(), threading.Lock()

    def abandon() -> None:
        abandoned.set()
        with closing, suppress(Exception):  # the first failure is the one to report
            client.close()

    def start() -> None:
        try:
            client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            outcome.put(None)
        except BaseException as error:
            outcome.put(error)
        if abandoned.is_set():  # the caller may have left before there was anything to close
            abandon()

    try:
        threading.Thread(target=start, daemon=True).start()
        if failure := outcome.get(timeout=_CONNECT_SECONDS + _GRACE_SECONDS):
            raise failure
    except BaseException as error:
        abandon()
        if isinstance(error, Empty):
            raise TimeoutError("no scheduler answered; is that the dashboard's port?") from None
        raise
    return client
