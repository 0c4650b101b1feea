"""Serves the explorer to this machine only. Bokeh's scripts come from its package, so it works offline."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import suppress

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop

from v2hsim.core.errors import InputError
from v2hsim.core.language import current_language, in_language
from v2hsim.views.explorer.page import Page, zooms
from v2hsim.views.view import View

HOST = "127.0.0.1"


def serve(view: View, name: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. Port 0 is any free one; `on_ready` gets the page's address."""
    zoom_of, language = zooms(view), current_language()

    def fill(document: Document) -> None:
        with in_language(language):
            page = Page(view, name, zoom_of)
        document.title = f"{name} · V2Hsim"
        page.layout.styles = {"padding": "8px 16px"}
        document.add_root(page.layout)
        page.pick([0])

    with suppress(KeyboardInterrupt):
        asyncio.run(_serve(Application(FunctionHandler(fill)), port, on_ready))


async def _serve(application: Application, port: int, on_ready: Callable[[str], None]) -> None:
    try:
        listener = socket.create_server((HOST, port))
    except OSError:
        raise InputError(f"Port {port} is taken or reserved. Choose another, or leave out --port.") from None
    listener.setblocking(False)
    port = listener.getsockname()[1]
    # Other sites that are open in the same browser must not read the results.
    origins = [f"{host}:{port}" for host in (HOST, "localhost")]
    routes = BokehTornado({"/": application}, extra_websocket_origins=origins)
    http = HTTPServer(routes)
    http.add_socket(listener)
    BaseServer(IOLoop.current(), routes, http).start()
    on_ready(f"http://{HOST}:{port}/")
    await asyncio.Event().wait()
