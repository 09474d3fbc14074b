"""The routes of the page and of the API."""

import asyncio
import gc
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError

from aocompile._errors import InputError, LimitError, NoSolutionError
from aocompile._version import __version__
from aocompile.runtime._arguments import positive_number
from aocompile.runtime._watch import Watch
from aocompile.web import _schemas as schemas
from aocompile.web._configurator import Configurator, Json
from aocompile.web._guard import Guard, refusal, reply

_SECONDS = 5.0  # more lets a harder question finish, and lets it keep a worker from the other clients for longer
_WORKERS = 4  # each holds a query's buffers; more would use more memory, and mostly wait for the interpreter's lock
_SPARE_BYTES = 2**20  # by which a body may be longer than the model's own description
_STATUS = {InputError: 422, NoSolutionError: 409, LimitError: 503}
_FILES = {
    "/": ("index.html", "text/html"),
    "/style.css": ("style.css", "text/css"),
    "/main.js": ("main.js", "text/javascript"),
    "/options.js": ("options.js", "text/javascript"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def _file(name: str, kind: str) -> Callable[[], Awaitable[Response]]:
    content = (files("aocompile.web") / "page" / name).read_bytes()

    async def send() -> Response:
        return Response(content, headers=_HEADERS, media_type=kind)

    return send


async def _misshapen(_: Request, error: Any) -> Response:
    return refusal(422, "; ".join(f"{'.'.join(map(str, own['loc']))}: {own['msg']}" for own in error.errors()[:5]))


@asynccontextmanager
async def _serving(_: FastAPI) -> AsyncIterator[None]:
    """Keeps the garbage collector off the model and the modules, since a walk over them takes as long as five answers.

    A mounted app gets no such call, so the process of the user's own app is left alone.
    """
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def app_for(configurator: Configurator, hosts: Iterable[str], seconds: float | None = None) -> FastAPI:
    limit = _SECONDS if seconds is None else positive_number("request_seconds", "seconds", seconds)
    description = bytes(reply(configurator.model()).body)
    workers = ThreadPoolExecutor(_WORKERS, "aocompile-web")
    # FastAPI's own pages of documentation are off, because they load scripts from the network.
    app = FastAPI(
        title=configurator.title,
        version=__version__,
        docs_url=None,
        redoc_url=None,
        lifespan=_serving,
        responses={"4XX": {"model": schemas.Refusal}, 503: {"model": schemas.Refusal}},
        exception_handlers={RequestValidationError: _misshapen},
    )
    names = [hosts] if isinstance(hosts, str) else list(hosts)
    app.add_middleware(Guard, hosts=names, max_bytes=len(description) + _SPARE_BYTES, seconds=limit)
    for path, (name, kind) in _FILES.items():
        app.add_api_route(path, _file(name, kind), methods=["GET", "HEAD"], include_in_schema=False)

    async def answer(question: Callable[..., Json], *arguments: Any) -> Response:
        watch = Watch(limit)  # made here, so that the wait for a worker counts too
        watch.stage, watch.advice = "answering", "Try again, or ask with fewer choices."

        def work() -> Response:
            try:
                with watch:
                    watch.check()
                    return reply(question(*arguments))
            except (InputError, NoSolutionError, LimitError) as error:
                return refusal(_STATUS[type(error)], str(error))

        return await asyncio.get_running_loop().run_in_executor(workers, work)

    @app.get("/api/model", response_model=schemas.Model)
    async def model() -> Response:
        """The variables, with their values and their places in the feature tree."""
        return Response(description, media_type="application/json")

    @app.post("/api/state", response_model=schemas.State)
    async def state(body: schemas.Choices) -> Response:
        """What is left after some choices."""
        return await answer(configurator.state, body.given)

    @app.post("/api/explain", response_model=schemas.Explanation)
    async def explain(body: schemas.Wish) -> Response:
        """Why a value is ruled out, and which choices to undo to get it."""
        return await answer(configurator.explain, body.name, body.value, body.given)

    @app.post("/api/complete", response_model=schemas.Completion)
    async def complete(body: schemas.Completing) -> Response:
        """One whole product that agrees with the choices."""
        return await answer(configurator.complete, body.by, body.seed, body.given)

    return app
