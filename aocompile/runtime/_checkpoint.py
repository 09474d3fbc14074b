"""A folder that keeps the finished tasks of one job. docs/guides/count.md describes its files.

Each line of the log carries a checksum that also covers the job's description. So a line that was cut or damaged, or
that belongs to another job, is simply not found.
"""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Self

from aocompile._errors import InputError

_VERSION = 1
_LOG = "aocompile-tasks.log"
_SECONDS_A_FLUSH = 5  # of work that a power cut may lose; a flush can take longer than a task
_OTHER = {"model": "another model", "evidence": "other evidence", "question": "another question"}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


class Checkpoint:
    """``job`` has the keys of ``_OTHER``. The first line of the log describes the job and its plan."""

    def __init__(self, folder: str | os.PathLike[str], job: Mapping[str, str]) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"a checkpoint is the path of a folder, not {folder!r:.80}")
        self._folder, self._job = os.fsdecode(folder), dict(job)
        self._header: dict[str, Any] | None = None
        self._results: dict[str, Any] = {}
        self._flushed_at = time.monotonic()

    def __enter__(self) -> Self:
        with self._explaining():
            os.makedirs(self._folder, exist_ok=True)
            self._file = open(os.path.join(self._folder, _LOG), "a+b", buffering=0)
        try:
            self._read()
        except BaseException:
            self._file.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def route(self) -> str | None:
        """The route that an earlier run took, if one got that far."""
        return str(self._header["route"]) if self._header else None

    def commit_to(self, route: str, plan: bytes) -> None:
        header = {"version": _VERSION, **self._job, "route": route, "plan": digest(plan)}
        if self._header is None:
            self._append("", header)
            self._header = header
        elif self._header != header:
            self._refuse("another plan, as another route, memory limit or version of aocompile makes")

    def find(self, task: str) -> Any:
        return self._results.get(task)

    def keep(self, task: str, result: Any) -> None:
        self._append(json.dumps(self._header), [task, result])

    def _read(self) -> None:
        with self._explaining():
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is using the checkpoint {self._folder}; let it end first") from None
            self._file.seek(0)
            lines = self._file.read().split(b"\n")
        self._header = next((own for line in lines if isinstance(own := _record("", line), dict)), None)
        if self._header is None:
            return
        if self._header.get("version") != _VERSION:
            self._refuse("a newer version of aocompile")
        for key, words in _OTHER.items():
            if self._header.get(key) != self._job[key]:
                self._refuse(words)
        salt = json.dumps(self._header)
        self._results = dict(filter(None, (_record(salt, line) for line in lines)))

    def _append(self, salt: str, record: object) -> None:
        """The line starts with its own line end, so it does not run on from one that was cut."""
        text = json.dumps(record)
        rest = memoryview(f"\n{digest((salt + text).encode())} {text}".encode())
        with self._explaining():
            while rest:
                rest = rest[self._file.write(rest) :]
            if time.monotonic() - self._flushed_at >= _SECONDS_A_FLUSH:
                os.fsync(self._file.fileno())
                self._flushed_at = time.monotonic()

    def _refuse(self, other: str) -> None:
        raise InputError(f"the checkpoint {self._folder} is of {other}. It is left as it was; name another folder")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"cannot write the checkpoint {self._folder}: {cause}. What it holds is kept") from None


def _record(salt: str, line: bytes) -> Any:
    checksum, _, text = line.partition(b" ")
    with suppress(ValueError):
        if checksum == digest(salt.encode() + text).encode():
            return json.loads(text)
    return None
