"""One browser tab: the questions to start from, the choice of language, and the workspace of a question."""

import json
import warnings
from functools import partial
from importlib.resources import files
from typing import Any, cast

import panel as pn
from babel.core import negotiate_locale
from bokeh.application.handlers import FunctionHandler
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.document import Document
from panel.io.application import Application

from v2hsim import in_language
from v2hsim.app import markup
from v2hsim.app.markup import box, html, pane
from v2hsim.app.questions import QUESTIONS
from v2hsim.app.session import Session
from v2hsim.app.uploads import MOST_MB, too_large
from v2hsim.app.workspace import Workspace
from v2hsim.core.language import LANGUAGES, SOURCE_LANGUAGE, tr

_STATIC = files(__package__) / "static"


def application(language: str | None = None) -> Application:
    """Return the app for a server. A tab begins in the browser's language, unless one is given."""
    pn.config.raw_css = [(_STATIC / "style.css").read_text("utf-8")]
    pn.config.loading_spinner, pn.config.loading_color = "arc", "#0072b2"
    silence(EMPTY_LAYOUT)
    warnings.filterwarnings("ignore", "reference already known")  # Bokeh says so at clicks on new buttons
    return Application(FunctionHandler(partial(_open_tab, language=language)))


def _open_tab(document: Document, language: str | None) -> None:
    request = getattr(document.session_context, "request", None)
    accepted = request.headers.get("Accept-Language", "") if request else ""
    preferred = [each.strip()[:2].lower() for each in accepted.split(",")]
    tab = Tab(Session(document, language or negotiate_locale(preferred, list(LANGUAGES)) or SOURCE_LANGUAGE))
    tab.root.server_doc(document, "V2Hsim", location=False)
    document.template = cast(Any, (_STATIC / "page.jinja").read_text("utf-8"))
    document.template_variables["most_bytes"] = MOST_MB * 10**6
    document.on_session_destroyed(lambda context: tab.close())


class Tab:
    """The page. Each question keeps its inputs and outcomes while another is shown."""

    def __init__(self, session: Session) -> None:
        self._session, self._workspaces = session, dict[str, Workspace]()
        self._question: str | None = None
        self._for_scripts, self._home, self._content = pane(), box(kind="row"), box(kind="content")
        options = {name: code for code, name in LANGUAGES.items()}
        languages = pn.widgets.RadioButtonGroup(
            options=options, value=session.language, margin=0, css_classes=["tabs"]
        )
        brand = pane(html('<p class="brand">V2Hsim</p>'))
        header = box(brand, self._home, session.watch(languages, self._on_language), kind="header")
        self.root = box(header, self._content, self._for_scripts, kind="page")
        with in_language(session.language):
            self._show(None)

    def _on_language(self, language: str) -> None:
        self._session.language = language
        self._session.call(self._show, self._question)

    def _show(self, name: str | None) -> None:
        self._question, session = name, self._session
        texts = {
            "language": session.language,
            "tooLarge": too_large(),
            "disconnected": tr("The connection to V2Hsim is lost. Start it again, and reload this page."),
        }
        markup.fill(
            self._for_scripts, html("<script>showTexts({})</script>", markup.Markup(json.dumps(texts)))
        )
        self._home.objects = [session.button(tr("← Questions"), partial(self._show, None), "link")] * bool(
            name
        )
        if name is None:
            self._content.objects = [self._questions()]
            return
        if name not in self._workspaces:
            self._workspaces[name] = Workspace(session, QUESTIONS[name])
        self._content.objects = [self._workspaces[name].view()]

    def _questions(self) -> pn.Column:
        introduction = tr(
            "V2Hsim follows a house or a depot with PV, electric vehicles and storage through a year, "
            "second by second and with every loss. Each question comes with an example, so you need no data "
            "to begin."
        )
        heading = pane(html("<h1>{}</h1><p>{}</p>", tr("What would you like to know?"), introduction))
        cards = [
            box(
                self._session.button(tr(question.text), partial(self._show, name), "question"),
                pane(html('<p class="help">{}</p>', tr(question.description))),
                kind="choice",
            )
            for name, question in QUESTIONS.items()
        ]
        privacy = tr("All is calculated on this computer. Your files are deleted when you close this tab.")
        return box(heading, *cards, pane(html('<p class="help">{}</p>', privacy)), kind="start")

    def close(self) -> None:
        for workspace in self._workspaces.values():
            workspace.close()
        self._session.close()
