"""What passes beside the page's socket: files in, and reports and progress out."""

import re
from collections.abc import Callable
from typing import Any

import anyio
from fastapi import FastAPI, Request, Response
from fastapi.responses import JSONResponse
from starlette.requests import ClientDisconnect

from cellmodel.inputs.limits import CASE_BYTES
from stonecol.app.editing.draft import file_name
from stonecol.app.page.session import Session, Shared
from stonecol.app.page.widgets import Drop
from stonecol.app.work.reports import Upload
from stonecol_io.tables.limits import FILE_BYTES

LIMITS = {"case": CASE_BYTES, "readings": FILE_BYTES, "oedometer": FILE_BYTES}
MESSAGE_BYTES = 8 * CASE_BYTES  # of anything else: the largest case, escaped twice over
_REPORT_POLICY = (
    "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'"
)


def limit(path: str) -> int:
    """The most bytes that may be sent to a path."""
    match = re.fullmatch(r"/upload/[^/]+/(\w+)", path)
    return LIMITS.get(match[1], 0) if match else MESSAGE_BYTES


def target(session: Session, kind: str, take: Callable[..., object]) -> dict[str, Any]:
    """Where a component sends a file. `take` gets it, and the row that it was dropped on if any."""
    session.takers[kind] = take
    return {"url": f"/upload/{session.desk.name}/{kind}", "limit": LIMITS[kind]}


def drop(session: Session, kind: str, words: str, take: Callable[[Upload], object]) -> Drop:
    shown = Drop().on("refused", lambda event: session.say([str(event.args)], refused=True))
    shown.show(target=target(session, kind, take), words=words)
    return shown.props(f"data-upload={kind}")


def _safe(name: str) -> str:
    name = re.split(r"[/\\]", name)[-1]
    ending = re.search(r"\.\w{1,4}$", name)
    return file_name(name, ending[0] if ending else "")


def add_routes(api: FastAPI, shared: Shared) -> None:
    @api.post("/upload/{desk}/{kind}")
    async def upload(
        desk: str, kind: str, request: Request, name: str = "", row: int | None = None
    ) -> Response:
        if not (session := shared.sessions.get(desk)) or kind not in session.takers:
            return Response("has no page to go to; reload this one", 404, media_type="text/plain")
        try:
            sent = Upload(_safe(name), shared.new_folder())
            async with await anyio.open_file(sent.path, "wb") as file:
                async for chunk in request.stream():
                    await file.write(chunk)
        except (OSError, ClientDisconnect) as error:
            cause = f"could not be kept: {getattr(error, 'strerror', None) or 'it was cut short'}"
            return Response(cause, 507, media_type="text/plain")
        with session.client:
            session.say([])
            session.takers[kind](sent, *[row] if row is not None else [])
        return Response(status_code=204)

    @api.get("/report/{token}")
    async def report(token: str) -> Response:
        if not (written := shared.written.get(token)):
            return Response(status_code=404)
        headers = {"Content-Security-Policy": _REPORT_POLICY, "Cache-Control": "no-store"}
        return Response(written.page, headers=headers, media_type="text/html")

    @api.get("/progress/{desk}/{names}")
    async def progress(desk: str, names: str) -> Response:
        lanes = session.lanes if (session := shared.sessions.get(desk)) else {}
        jobs = (lanes[name].job for name in names.split(",") if name in lanes)
        what, share = next((job.doing for job in jobs if job), ("working", None))
        return JSONResponse(
            [what[:1].upper() + what[1:], share], headers={"Cache-Control": "no-store"}
        )
