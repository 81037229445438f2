"""Serves the files of a run that are meant for a browser, and nothing else of the store."""

import re
from base64 import b64encode
from hmac import compare_digest

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from infra.errors import ServiceError
from infra.store import Store

REPORTS_PATH = "/reports"
_RUN_ID = re.compile(r"[a-z_]+-\d{8}T\d{6}Z-[0-9a-f]{8}")
_MEDIA_TYPES = {
    "report.html": "text/html",
    "report.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "curve.png": "image/png",
}
_HEADERS = {
    # A report holds text from users' files, and shares its origin with the API. In the sandbox it runs no script.
    "Content-Security-Policy": (
        "sandbox allow-downloads; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
}


def reports_route(store: Store, credentials: str | None) -> Route:
    expected = credentials and b"Basic " + b64encode(credentials.encode())

    def report(request: Request) -> Response:
        if expected and not compare_digest(request.headers.get("authorization", "").encode(), expected):
            return PlainTextResponse("The password is needed.", 401, {"WWW-Authenticate": 'Basic realm="Tan45"'})
        run_id, _, name = request.path_params["path"].partition("/")
        try:
            content = store.read(f"{run_id}/{name}") if _RUN_ID.fullmatch(run_id) and name in _MEDIA_TYPES else None
        except ServiceError as error:
            return PlainTextResponse(str(error), 503)
        if content is None:
            return PlainTextResponse("This server's store has no such report.", 404)
        return Response(content, headers=_HEADERS, media_type=_MEDIA_TYPES[name])

    return Route(REPORTS_PATH + "/{path:path}", report, methods=["GET"])
