"""The one check in front of everything: pages, files, uploads and the tabs that are open."""

import asyncio
from contextlib import suppress
from urllib.parse import quote

from starlette.requests import HTTPConnection, Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.AuthRedirect_pb2 import AuthRedirect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tailrisk_core import TailriskError
from tailrisk_ui.server import flow, pages, sessions
from tailrisk_ui.server.settings import ClosedError, base_path, current_access

_HEALTH = "_stcore/health"
# They hold no data. A tab asks for both before it reconnects, and only then can be told to reload.
_OPEN = (_HEALTH, "_stcore/host-config")
_CHECK_SECONDS = 1
_POLICY_VIOLATION = 1008
# A redirect to the empty address makes a tab load its own again, and so meet the guard's page.
_RELOAD = ForwardMsg(auth_redirect=AuthRedirect(url="")).SerializeToString()


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            tab = _Tab(scope, receive, send)
            if tab.is_admitted():
                await self.app(scope, tab.receive, tab.send)
            else:
                await tab.turn_away()
        else:
            if scope["path"] == f"/{_HEALTH}":  # so that a health check need not know the base path
                scope = {**scope, "path": base_path() + _HEALTH}
            own_answer = await _answer(Request(scope))
            await (own_answer or self.app)(scope, receive, send)


async def _answer(request: Request) -> Response | None:
    """None lets the request through."""
    path, base = request.scope["path"], base_path()
    if path in (base + name for name in _OPEN):
        return None
    try:
        access = current_access()
    except ClosedError as error:
        return pages.closed(str(error))
    if access is None:
        return None
    query = request.scope["query_string"].decode("latin-1")
    query = f"?{query}" if query else ""
    if not path.startswith(base):  # no cookie comes here
        return RedirectResponse(base + query)
    page = path.removeprefix(base)
    target = quote(page) + query
    if page.startswith(flow.SIGN_IN):
        return await flow.begin(request, access, target.removeprefix(flow.SIGN_IN))
    if page == flow.CALLBACK:
        return await flow.finish(request, access)
    if page == flow.SIGN_OUT:
        return flow.sign_out(request, access)
    try:
        sessions.admit(access, request.cookies.get(sessions.COOKIE, ""))
    except sessions.SignedOutError:
        return pages.sign_in(flow.sign_in_address(access, target))
    except TailriskError as error:
        return pages.refused(str(error), flow.sign_in_address(access, target))
    return None


class _Tab:
    """A page's WebSocket. It is checked at each message from the browser, and while it is idle."""

    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._scope, self._receive, self._send = scope, receive, send
        self._token = HTTPConnection(scope).cookies.get(sessions.COOKIE, "")
        self._dismissed = False

    def is_admitted(self) -> bool:
        try:
            if access := current_access():
                sessions.admit(access, self._token)
        except TailriskError:
            return False
        return True

    async def receive(self) -> Message:
        waiting = asyncio.ensure_future(self._receive())
        try:
            while True:
                await asyncio.wait([waiting], timeout=_CHECK_SECONDS)
                if waiting.done() and waiting.result()["type"] != "websocket.receive":
                    return waiting.result()
                if not self.is_admitted():
                    await self._dismiss()
                    return {"type": "websocket.disconnect", "code": _POLICY_VIOLATION}
                if waiting.done():
                    return waiting.result()
        finally:
            waiting.cancel()

    async def send(self, message: Message) -> None:
        if not self._dismissed:
            await self._send(message)

    async def turn_away(self) -> None:
        """A refused handshake would leave the old figures on screen, and the tab trying forever."""
        await self._receive()
        protocol = next(iter(self._scope.get("subprotocols", ())), None)
        await self._send({"type": "websocket.accept", "subprotocol": protocol})
        await self._dismiss()

    async def _dismiss(self) -> None:
        self._dismissed = True
        with suppress(OSError):  # the tab has gone already
            await self._send({"type": "websocket.send", "bytes": _RELOAD})
            await self._send({"type": "websocket.close", "code": _POLICY_VIOLATION})
