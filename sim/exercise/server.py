"""The web server. Every address begins with a role's token, and nothing else in it is ever used as a path."""

import json
import os
import secrets
import socket
import threading
from collections.abc import Awaitable, Callable, Mapping
from ipaddress import ip_address
from pathlib import Path

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from scenarios.system.atomic_file import atomic_file
from sim.exercise.actions import ACTIONS, ConflictError, RefusedError
from sim.exercise.pages import render
from sim.exercise.room import Role, Room
from sim.report.map.credit import attribution
from sim.settings import SettingError

MOST_BYTES = 64_000  # of a request's body
_TOKENS = ".exercise-links.json"
_ROLES: tuple[Role, ...] = "controller", "team"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def tokens_of(folder: Path) -> dict[Role, str]:
    """Each role's token. They are kept in the folder, for its owner alone, so links outlive the server."""
    path = folder / _TOKENS
    if not path.exists():
        with atomic_file(path) as file:
            os.chmod(file.name, 0o600)
            file.write(json.dumps({role: secrets.token_urlsafe(18) for role in _ROLES}).encode())
    try:
        saved = json.loads(path.read_bytes())
        return {role: saved[role] for role in _ROLES}
    except (ValueError, LookupError, TypeError):
        raise SettingError(f"{path} is damaged; delete it, and the exercise gets new links") from None


def listen(host: str, port: int) -> socket.socket:
    """A socket that listens there. Raises `SettingError` if it cannot."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise SettingError(
            f"cannot listen on {host}, port {port}: {cause}; --port 0 takes a free port"
        ) from None


def is_loopback(listener: socket.socket) -> bool:
    """Whether only this computer can reach it."""
    return ip_address(listener.getsockname()[0]).is_loopback


def links(listener: socket.socket, tokens: Mapping[Role, str]) -> dict[Role, str]:
    """The address of each role's page."""
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = socket.gethostname()
    origin = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    return {role: f"{origin}/{token}/" for role, token in tokens.items()}


def web_server(room: Room, tokens: Mapping[Role, str]) -> uvicorn.Server:
    """One that logs no address, since each holds a token."""
    config = uvicorn.Config(
        _Site(room, tokens).app,
        log_level="error",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        lifespan="off",
        ws="none",
        headers=list(_HEADERS.items()),
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config)


def serve(room: Room, server: uvicorn.Server, listener: socket.socket) -> None:
    """Answer requests and keep the clock, until the server is told to stop."""
    stopping = threading.Event()
    threading.Thread(target=room.keep_time, args=[stopping], daemon=True).start()
    try:
        server.run([listener])
    finally:
        stopping.set()


class _Site:
    def __init__(self, room: Room, tokens: Mapping[Role, str]) -> None:
        self._room, self._tokens = room, tokens
        credit = " · ".join(filter(None, (room.road_map.lines.note, attribution(room.road_map.plain))))
        shared = {"setting": room.setting, "credit": credit}
        self._pages = {
            "team": render("exercise.html", **shared, controller=None),
            "controller": render(
                "exercise.html", **shared, controller={"name": room.name, "team": tokens["team"]}
            ),
        }
        routes = [
            Route("/{token}", self._guarded(self._to_page)),
            Route("/{token}/", self._guarded(self._page)),
            Route("/{token}/state", self._guarded(self._state)),
            Route("/{token}/act", self._guarded(self._act), methods=["POST"]),
            Route("/{token}/{name}", self._guarded(self._debrief)),
        ]
        self.app = Starlette(routes=routes, max_body_size=MOST_BYTES, exception_handlers={404: _no_link})
        self.app.router.redirect_slashes = False

    def _guarded(
        self, answer: Callable[[Request, Role], Awaitable[Response]]
    ) -> Callable[[Request], Awaitable[Response]]:
        async def guarded(request: Request) -> Response:
            given = request.path_params["token"].encode()
            for role, token in self._tokens.items():
                if secrets.compare_digest(given, token.encode()):
                    return await answer(request, role)
            return _no_link()

        return guarded

    async def _to_page(self, request: Request, role: Role) -> Response:
        return RedirectResponse(f"/{self._tokens[role]}/")

    async def _page(self, request: Request, role: Role) -> Response:
        return Response(self._pages[role], media_type="text/html")

    async def _state(self, request: Request, role: Role) -> Response:
        tag, body = self._room.shown[role]
        if request.query_params.get("seen") == tag:
            return Response(status_code=204)
        return Response(body, media_type="application/json", headers={"ETag": tag})

    async def _act(self, request: Request, role: Role) -> Response:
        # Another site can send JSON only if we allow it, which we never do.
        is_json = request.headers.get("content-type", "").partition(";")[0].strip() == "application/json"
        origin = request.headers.get("origin")
        if not is_json or (origin and origin.partition("://")[2] != request.headers.get("host")):
            return JSONResponse({"error": "Only the exercise's own pages can act on it."}, 403)
        try:
            action = ACTIONS.validate_json(await request.body())
        except ValidationError as error:
            fault = error.errors()[0]
            field = ".".join(map(str, fault["loc"][1:])) or "request"
            return JSONResponse({"error": f"That cannot be read. {field}: {fault['msg']}."}, 400)
        try:
            return JSONResponse(await run_in_threadpool(self._room.act, role, action))
        except RefusedError as error:
            return JSONResponse({"error": str(error)}, 409 if isinstance(error, ConflictError) else 422)

    async def _debrief(self, request: Request, role: Role) -> Response:
        name = request.path_params["name"]
        if name not in self._room.debrief:
            return PlainTextResponse(
                "There is no such page. The debrief opens when the exercise is over.", 404
            )
        media_type = "text/html" if name.endswith(".html") else "application/octet-stream"
        return Response(self._room.debrief[name], media_type=media_type)


def _no_link(*_: object) -> Response:
    return PlainTextResponse("Use the link that the controller of the exercise gave you.", 404)
