"""What every request passes first: the check of its Host header, and the limits on its body."""

from __future__ import annotations

import asyncio
import ipaddress
import json
import re
from collections.abc import Iterable
from typing import Any

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^:\[\]]+))(?::\d*)?")


def reply(data: object, status: int = 200) -> Response:
    """JSON in ASCII, since a name may hold half a surrogate pair, which UTF-8 cannot."""
    text = json.dumps(data, separators=(",", ":"), check_circular=False)
    return Response(text, status, media_type="application/json")


def refusal(status: int, cause: str) -> Response:
    return reply({"detail": cause[:2000]}, status)


def _without_port(host: str) -> str:
    match = _HOST.fullmatch(host := host.lower())
    return match[1] or match[2] if match else host


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> None:
    seen = set()
    for key, _ in pairs:
        if key in seen:
            raise HTTPException(400, f"the body has the key {key!r} twice")
        seen.add(key)


class Guard:
    """The Host check stops a foreign site that points its own name at this machine from reading the answers."""

    def __init__(self, app: ASGIApp, hosts: Iterable[str], max_bytes: int, seconds: float) -> None:
        self._app, self._max_bytes, self._seconds = app, max_bytes, seconds
        self._hosts = {"localhost", "127.0.0.1", "::1", *map(_without_port, hosts)}

    def _knows(self, host: str) -> bool:
        if host in self._hosts or "*" in self._hosts:
            return True
        try:
            ipaddress.ip_address(host)
        except ValueError:
            return False
        return bool(self._hosts & {"0.0.0.0", "::"})  # it listens on every address, and no site can own a bare one

    async def _body(self, request: Request) -> bytes:
        body = bytearray()
        try:
            async with asyncio.timeout(self._seconds):
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > self._max_bytes:
                        raise HTTPException(413, f"the body is over the limit of {self._max_bytes:,} bytes")
        except TimeoutError:
            raise HTTPException(408, f"the body did not arrive within {self._seconds:g} s") from None
        if request.method == "POST":
            try:
                json.loads(body, object_pairs_hook=_refuse_repeats)
            except (ValueError, RecursionError) as error:
                raise HTTPException(400, f"the body is not readable JSON: {error}") from None
            if "json" not in request.headers.get("content-type", "").lower():
                raise HTTPException(415, "send the header Content-Type: application/json")
        return bytes(body)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        try:
            if not self._knows(host := _without_port(Headers(scope=scope).get("host", ""))):
                raise HTTPException(400, f"the host {host!r} is not allowed; name it in --allow-host or allowed_hosts")
            unread = [await self._body(Request(scope, receive))]
        except HTTPException as error:
            return await refusal(error.status_code, error.detail)(scope, receive, send)
        except ClientDisconnect:
            return None

        async def replay() -> Message:
            return {"type": "http.request", "body": unread.pop()} if unread else await receive()

        await self._app(scope, replay, send)
