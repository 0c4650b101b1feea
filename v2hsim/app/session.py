"""What all parts of one browser tab share: its language, its files, and its way back from other threads."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from threading import Thread
from typing import Any, TypeVar

import panel as pn
from bokeh.document import Document

from v2hsim import InputError, in_language
from v2hsim.app.uploads import Uploads
from v2hsim.core.language import tr

Made = TypeVar("Made")
_BEING_SET = "being set"


class Session:
    """One browser tab. Whatever the user sets off runs through it, and so in the tab's language."""

    def __init__(self, document: Document, language: str) -> None:
        self.document, self.language, self.uploads = document, language, Uploads()
        self.is_closed = False

    def call(self, function: Callable[..., None], *arguments: Any) -> None:
        """Call a function in the tab's language, and send all that it changes to the browser at once."""
        with in_language(self.language), pn.io.hold(self.document):
            function(*arguments)

    def watch(self, widget: Any, on_value: Callable[[Any], None]) -> Any:
        """Have `on_value` called with each value that the user gives the widget. Return the widget."""

        def on_change(event: Any) -> None:
            if _BEING_SET not in widget.tags:
                self.call(on_value, event.new)

        widget.param.watch(on_change, "value")
        return widget

    def button(self, label: str, on_click: Callable[[], None], kind: str = "plain") -> pn.widgets.Button:
        button = pn.widgets.Button(label=label, margin=0, css_classes=[kind])
        button.on_click(lambda _: self.call(on_click))
        return button

    def in_background(self, work: Callable[[], Made], on_done: Callable[[Future[Made]], None]) -> None:
        """Do the work in a thread of its own, so that the page goes on answering."""
        done: Future[Made] = Future()

        def run(language: str) -> None:
            try:
                with in_language(language):
                    done.set_result(work())
            except Exception as error:
                done.set_exception(error)
            if not self.is_closed:
                with suppress(AttributeError):  # the tab may close just now
                    self.document.add_next_tick_callback(partial(self.call, on_done, done))

        Thread(target=run, args=[self.language], daemon=True).start()

    def explained(self, error: BaseException) -> str:
        """Return what to tell the user of an error. One that is not the user's is also logged."""
        if isinstance(error, InputError):
            return self.uploads.without_folder(str(error))
        logging.getLogger("v2hsim").error("The app met an unexpected error.", exc_info=error)
        return tr("That failed unexpectedly ({error}). Your inputs are kept.", error=repr(error))

    def close(self) -> None:
        self.is_closed = True
        self.uploads.remove()


def show(widget: Any, **parameters: Any) -> None:
    """Change a widget without that counting as the user's doing."""
    widget.tags = [_BEING_SET]
    try:
        widget.param.update(**parameters)
    finally:
        widget.tags = []
