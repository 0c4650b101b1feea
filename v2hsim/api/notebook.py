"""A progress bar for long work in a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from html import escape
from importlib import import_module
from threading import Event, Thread

from v2hsim.core.language import tr

SHOW_AFTER_S = 1.0
UPDATE_EVERY_S = 0.5


@contextmanager
def progress_in_notebook() -> Iterator[Callable[[float], None] | None]:
    """Show a bar if the block takes long. Yield a function for the share done, or None outside a kernel."""
    ipython = sys.modules.get("IPython")
    if not (ipython and getattr(ipython.get_ipython(), "kernel", None)):
        yield None
        return
    bar = _Bar()
    # It has a thread of its own, as reading, compiling and searching report no share.
    thread = Thread(target=copy_context().run, args=[bar.show], daemon=True)
    thread.start()
    try:
        yield bar.set_share
    finally:
        bar.finished.set()
        thread.join()


class _Bar:
    def __init__(self) -> None:
        self.finished, self._share, self._start_s = Event(), 0.0, time.monotonic()

    def set_share(self, share: float) -> None:
        self._share = share

    def show(self) -> None:
        """Display the bar and keep it up to date. It is removed when the work has finished."""
        if self.finished.wait(SHOW_AFTER_S):
            return
        handle = import_module("IPython.display").display(self._content(), raw=True, display_id=True)
        while not self.finished.wait(UPDATE_EVERY_S):
            handle.update(self._content(), raw=True)
        handle.update({"text/html": "", "text/plain": ""}, raw=True)

    def _content(self) -> dict[str, str]:
        share, seconds = self._share, time.monotonic() - self._start_s
        if share:
            text = tr("{percent:.0f} % done after {seconds:.0f} s", percent=100 * share, seconds=seconds)
        else:
            text = tr("At work for {seconds:.0f} s", seconds=seconds)
        value = f' value="{share:.3f}"' if share else ""  # without one, the bar moves to and fro
        return {"text/html": f"<progress{value}></progress> {escape(text)}", "text/plain": text}
