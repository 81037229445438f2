"""Keeps other sites' pages from driving the server, and the server's pages from calling other sites.

CORS only hides answers: a foreign page could still send a plain POST or open a websocket, which its Origin gives away.
A foreign name that is made to resolve to loopback counts as the same origin, and only its Host gives it away.
"""

import re
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from infra.serving.settings import is_loopback

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """`origin` is the server's address for browsers. Loopback names pass too, on any port, so that tunnels work."""

    app: ASGIApp
    origin: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self.app
        if scope["type"] != "lifespan" and (reason := self._refusal(scope)):
            app = PlainTextResponse(reason, 403) if scope["type"] == "http" else WebSocketClose(1008)
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if is_loopback(_name(host)):
            origins = {self.origin, f"http://{host}"}
        elif _name(host) in (_name(self.origin.partition("://")[2]), scope["server"][0]):
            origins = {self.origin}
        else:
            return "This server does not go by that name. To give it one, start tan45 serve with --public-url."
        if not origins.issuperset(headers.getlist("origin")):
            return "Requests from another site's pages are refused."
        return None


def _name(host: str) -> str:
    return re.sub(r":\d+$", "", host).strip("[]")
