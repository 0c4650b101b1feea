"""The explorer as a page of its own."""

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document

from v2hsim.core.language import current_language, in_language
from v2hsim.views.explorer.page import Page, zooms
from v2hsim.views.view import View


def application(view: View, name: str) -> Application:
    """Return the page for a server. All browser tabs share the replayed runs."""
    zoom_of, language = zooms(view), current_language()

    def fill(document: Document) -> None:
        with in_language(language):
            page = Page(view, name, zoom_of)
        document.title = f"{name} · V2Hsim"
        page.layout.styles = {"padding": "8px 16px"}
        document.add_root(page.layout)
        page.pick([0])

    return Application(FunctionHandler(fill))
