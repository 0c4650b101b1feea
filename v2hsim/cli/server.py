"""Serves a page to this machine only. Its scripts come from the installed packages, so it works offline."""

import asyncio
import signal
import socket
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import Any

from bokeh.application import Application
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.routing import HostMatches, Rule, RuleRouter
from tornado.web import OutputTransform

from v2hsim.core.errors import InputError

HOST = "127.0.0.1"
_OWN_ORIGIN_ONLY = (
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'; form-action 'none'"
)
_CLOSED_AFTER_MS = 10_000


def serve(
    application: Application,
    port: int,
    announce: Callable[[str], None],
    opens_browser: bool,
    most_upload_bytes: int = 10**7,
) -> None:
    """Serve until Ctrl-C. `announce` gets the page's address, and port 0 is any free one."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        raise InputError(f"Port {port} is taken or reserved. Choose another, or leave out --port.") from None
    listener.setblocking(False)
    port = listener.getsockname()[1]

    async def listen() -> None:
        # Other sites that are open in the same browser must not read the page, even under a name of theirs.
        routes = BokehTornado(
            {"/": application},
            extra_websocket_origins=[f"{host}:{port}" for host in (HOST, "localhost")],
            websocket_max_message_size_bytes=2 * most_upload_bytes,  # uploads come as Base64
            unused_session_lifetime_milliseconds=_CLOSED_AFTER_MS,
            check_unused_sessions_milliseconds=_CLOSED_AFTER_MS // 5,
            transforms=[_WithPolicy],
        )
        own_names = RuleRouter([Rule(HostMatches(r"(127\.0\.0\.1|localhost)"), routes)])
        http = HTTPServer(own_names, max_buffer_size=max(2 * most_upload_bytes, 10**8))
        http.add_socket(listener)
        BaseServer(IOLoop.current(), routes, http).start()
        announce(address := f"http://{HOST}:{port}/")
        if opens_browser:
            # Some browsers return only when they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        await asyncio.Event().wait()

    # A process that is told to end, or whose terminal closes, also removes its temporary files.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        asyncio.run(listen())


class _WithPolicy(OutputTransform):
    """Has the browser refuse whatever would come from another origin."""

    def transform_first_chunk(self, status_code: int, headers: Any, chunk: bytes, finishing: bool) -> Any:
        headers["Content-Security-Policy"] = _OWN_ORIGIN_ONLY
        return status_code, headers, chunk
