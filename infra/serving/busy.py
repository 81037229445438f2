"""Prefect answers 503 when another write overtakes a request's transaction in SQLite, and leaves the client to retry.

The runner writes at every poll, so a few in a hundred of the runs submitted in a browser would be turned away.
"""

import asyncio
from dataclasses import dataclass

from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PAUSES_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


@dataclass(frozen=True)
class RetryWhenBusy:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith("/api/"):
            return await self.app(scope, receive, send)
        try:
            body = await Request(scope, receive).body()
        except ClientDisconnect:
            return None
        for pause in _PAUSES_SECONDS:
            if await self._answers(scope, _replaying(body, receive), send):
                return None
            await asyncio.sleep(pause)
        return await self.app(scope, _replaying(body, receive), send)

    async def _answers(self, scope: Scope, receive: Receive, send: Send) -> bool:
        is_busy = False

        async def send_unless_busy(message: Message) -> None:
            nonlocal is_busy
            is_busy = is_busy or message.get("status") == 503
            if not is_busy:
                await send(message)

        try:
            await self.app(dict(scope), receive, send_unless_busy)  # routing changes the scope
        except Exception:
            if not is_busy:  # Starlette raises the database's error again after answering
                raise
        return not is_busy


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay
