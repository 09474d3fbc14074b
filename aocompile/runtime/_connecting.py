"""Reaching a Dask scheduler from an address that may be wrong."""

from __future__ import annotations

import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from aocompile._errors import InputError

_CONNECT_SECONDS = 10  # more would wait for a scheduler that starts slowly, and report a wrong address later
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

    A client that fails to start is closed here. Dask leaves that to the garbage collector, which may run while its
    thread holds the lock that closing needs.
    """
    client = kind.__new__(kind)
    outcome: SimpleQueue[BaseException | None] = SimpleQueue()

    def start() -> None:
        try:
            client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            outcome.put(None)
        except BaseException as error:
            outcome.put(error)

    threading.Thread(target=start, daemon=True).start()
    try:
        if failure := outcome.get(timeout=_CONNECT_SECONDS + _GRACE_SECONDS):
            raise failure
    except BaseException as error:
        with suppress(Exception):  # the first failure is the one to report
            client.close()
        if isinstance(error, Empty):
            raise TimeoutError("the port is open, but no scheduler answers; is it the dashboard's?") from None
        raise
    return client
