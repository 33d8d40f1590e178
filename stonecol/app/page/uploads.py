"""Files on their way in and out: the only ones that the page reads, apart from CASE."""

import re
from collections.abc import Callable

import anyio
from fastapi import FastAPI, Request, Response
from starlette.requests import ClientDisconnect

from cellmodel.inputs.limits import CASE_BYTES
from stonecol.app.page.desk import Upload
from stonecol.app.page.session import Session, Shared
from stonecol.app.page.widgets import Drop
from stonecol_io.tables.limits import FILE_BYTES

LIMITS = {"case": CASE_BYTES, "readings": FILE_BYTES}
MESSAGE_BYTES = 8 * CASE_BYTES  # of anything else: the largest case, escaped twice over
_REPORT_POLICY = (
    "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"
)


def limit(path: str) -> int:
    """The most bytes that may be sent to a path."""
    match = re.fullmatch(r"/upload/[^/]+/(\w+)", path)
    return LIMITS.get(match[1], 0) if match else MESSAGE_BYTES


def drop(session: Session, kind: str, words: str, take: Callable[[Upload], object]) -> Drop:
    session.takers[kind] = take
    target = Drop().on("refused", lambda event: session.say([str(event.args)], refused=True))
    target.show(url=f"/upload/{session.desk.name}/{kind}", limit=LIMITS[kind], words=words)
    return target.props(f"data-upload={kind}")


def add_routes(api: FastAPI, shared: Shared) -> None:
    @api.post("/upload/{desk}/{kind}")
    async def upload(desk: str, kind: str, request: Request, name: str = "") -> Response:
        if not (session := shared.sessions.get(desk)) or kind not in session.takers:
            return Response("has no page to go to; reload this one", 404, media_type="text/plain")
        shown = re.sub(r"[\x00-\x1f\x7f]", " ", re.split(r"[/\\]", name)[-1])[:200] or kind
        sent = Upload(shown, shared.new_path())  # the user's name for it is never part of a path
        try:
            async with await anyio.open_file(sent.path, "wb") as file:
                async for chunk in request.stream():
                    await file.write(chunk)
        except (OSError, ClientDisconnect) as error:
            cause = f"could not be kept: {getattr(error, 'strerror', None) or 'it was cut short'}"
            return Response(cause, 507, media_type="text/plain")
        with session.client:
            session.say([])
            session.takers[kind](sent)
        return Response(status_code=204)

    @api.get("/report/{token}")
    async def report(token: str) -> Response:
        if not (written := shared.written.get(token)):
            return Response(status_code=404)
        headers = {"Content-Security-Policy": _REPORT_POLICY, "Cache-Control": "no-store"}
        return Response(written.page, headers=headers, media_type="text/html")
