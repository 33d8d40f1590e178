"""Serves the page to this machine alone."""

import os
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import uvicorn

from stonecol import InputError
from stonecol.app.editing.draft import Version, opened
from stonecol.app.guard import ADDRESS, Guard

USUAL_PORT = 8765
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M0 4h16v12H0z" '
    'fill="#cfbb93"/><path d="M2 4h4v10H2zM10 4h4v10h-4z" fill="#0b5f93"/></svg>'
)


def listening(port: int | None) -> socket.socket:
    """On the port asked for; with none, on the usual one if it is free, or else on any."""
    try:
        return socket.create_server((ADDRESS, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listening(0)
        cause = os.strerror(error.errno) if error.errno else error
        raise InputError(f"{port} cannot be used: {cause}; choose another", "--port") from None


def serve(case: str, port: int | None, browser: bool, say: Callable[[str], None]) -> None:
    """Runs until it is interrupted. `case` is a file, or the name of a bundled case."""
    opening: Callable[[], Version] = partial(opened, case)
    if problem := opening().problem:
        say(f"Warning: {problem}")
    with (
        listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="stonecol-", ignore_cleanup_errors=True) as scratch,
    ):
        port = listener.getsockname()[1]
        # As it is imported, NiceGUI reads a store from the working folder, or from a server.
        os.environ["NICEGUI_STORAGE_PATH"] = str(Path(scratch, "store"))
        os.environ.pop("NICEGUI_REDIS_URL", None)
        from fastapi import FastAPI
        from nicegui import Client, app, core, ui

        from stonecol.app.page import uploads
        from stonecol.app.page.session import Shared
        from stonecol.app.page.window import open_page

        shared, url = Shared(opening, Path(scratch)), f"http://{ADDRESS}:{port}/"

        @ui.page("/")
        async def page(client: Client) -> None:
            await open_page(shared, client)

        @app.on_startup
        def started() -> None:
            shared.cell.warm()
            shared.section.warm()
            say(f"The page is at {url}\nPress Ctrl+C to stop.")
            if browser:
                threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

        app.on_shutdown(shared.close)
        api = FastAPI(openapi_url=None)
        uploads.add_routes(api, shared)
        core.sio.eio.max_http_buffer_size = uploads.MESSAGE_BYTES
        ui.run_with(
            api,
            title="stonecol",
            favicon=_ICON,
            language="en-GB",
            tailwind=False,
            binding_refresh_interval=None,
            reconnect_timeout=120,  # it also sets how long a busy browser may take to answer
            gzip_middleware_factory=None,
            show_welcome_message=False,
        )
        config = uvicorn.Config(
            Guard(api, port, uploads.limit),
            log_level="warning",
            proxy_headers=False,
            ws_max_size=uploads.MESSAGE_BYTES,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        # Uvicorn raises the signal again once it has stopped; this way the scratch folder goes.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
