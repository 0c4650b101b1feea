"""One question on the page: its form, the buttons that run it, and its last outcomes."""

from collections.abc import Mapping
from concurrent.futures import Future
from functools import partial
from time import monotonic
from typing import Any

import panel as pn
from markupsafe import Markup

import v2hsim
from v2hsim.app import markup
from v2hsim.app.draft import Draft
from v2hsim.app.files import UploadButton
from v2hsim.app.form import Form
from v2hsim.app.markup import WIDE, box, each, html, pane
from v2hsim.app.questions import Question, Study
from v2hsim.app.results import OutcomeView
from v2hsim.app.session import Session
from v2hsim.app.work import FILES_IN_USE, Job, Outcome
from v2hsim.core.language import tr

KEPT_OUTCOMES = 5
_TICK_MS, _PATIENCE_S = 250, 3


class Workspace:
    """The state outlasts the widgets, which `view` makes anew in the current language."""

    def __init__(self, session: Session, question: Question) -> None:
        self._session, self._draft = session, Draft(question, session.uploads)
        self._outcomes: list[Outcome] = []
        self._shown: Outcome | None = None
        self._job: Job | None = None

    def view(self) -> pn.Column:
        session, question = self._session, self._draft.question
        self._form_place, self._outcome_place, self._progress, self._message = box(), box(), pane(), pane()
        self._run_buttons = [
            session.button(tr(study.label), partial(self._start, study), "primary")
            for study in question.studies
        ]
        self._cancel_button = session.button(tr("Cancel"), self.cancel)
        self._draft.check()
        self._show_form()
        self._show_outcome(self._shown)
        self._show_job()
        hint = tr(
            "The example runs as it is. Change what you know. An empty field takes the value shown in grey."
        )
        heading = html(
            '<h1>{}</h1><p class="help">{} {}</p>', tr(question.text), tr(question.description), hint
        )
        load = UploadButton(
            session, tr("Load a scenario or a results file"), self._load, accept=".toml,.h5,.hdf5"
        )
        inputs = box(pane(heading), self._examples(), self._form_place, load.view, kind="inputs")
        actions = box(*self._run_buttons, self._cancel_button, kind="actions")
        outputs = box(actions, self._progress, self._message, self._outcome_place, kind="outputs")
        return box(inputs, outputs, kind="workspace")

    def _examples(self) -> pn.Column:
        examples = self._draft.question.examples
        buttons = [
            self._session.button(
                tr("Example: {name}", name=tr(name)) if len(examples) > 1 else tr("Back to the example"),
                partial(self._start_from, values, True),
                "link",
            )
            for name, values in examples.items()
        ]
        return box(*buttons, kind="row")

    def _start_from(self, values: Mapping[str, Any], is_example: bool = False) -> None:
        self._draft.start_from(values, is_example)
        self._show_form()

    def _show_form(self) -> None:
        self._form = Form(self._session, self._draft)
        self._form_place.objects, self._draft.on_change = [self._form.view], self._on_change
        self._form.reveal_faults()
        self._show_faults()

    def _on_change(self) -> None:
        self._form.refresh()
        self._show_faults()

    def _show_faults(self) -> None:
        draft = self._draft
        names = {key.table: key.table_label for key in draft.keys.values()} | {"": ""}
        names |= {name: key.name for name, key in draft.keys.items()}
        lines = [f"{names.get(key, key)}: {text}".removeprefix(": ") for key, text in draft.faults.items()]
        listed = html(
            '<div class="fault"><p>{}</p><ul>{}</ul></div>', tr("Please correct:"), each("<li>{}</li>", lines)
        )
        self._say(listed if lines else Markup())

    def _say(self, message: Markup) -> None:
        """Show a message above the outcome, and whether that is still the answer to the form."""
        shown = self._shown
        if shown and shown.study and shown.values != self._draft.values and not self._job:
            message += html('<p class="notice">{}</p>', tr("The inputs have changed since this result."))
        markup.fill(self._message, message)

    def _start(self, study: Study) -> None:
        if self._job:
            return
        self._draft.check()
        self._on_change()
        if self._draft.faults_for(study):
            self._form.reveal_faults()
            return
        job = self._job = Job(self._draft, study, self._session.uploads.new_file("results.h5"))
        self._session.in_background(job.run, partial(self._finish, job))
        self._show_faults()
        self._show_job()

    def cancel(self) -> None:
        """The page is free at once. The study stops as soon as it looks up, which a compiler does not."""
        if self._job:
            self._job.cancel.set()
            self._job = None
            self._show_job()
            notice = tr("The calculation was cancelled. Your inputs are kept.")
            self._say(html('<p class="notice" role="status">{}</p>', notice))

    def close(self) -> None:
        if self._job:
            self._job.cancel.set()

    def _show_job(self) -> None:
        self._cancel_button.visible = bool(self._job)
        self._outcome_place.css_classes = ["stack", *["outdated"] * bool(self._job)]
        for button in self._run_buttons:
            # A disabled button would lose the keyboard's focus.
            button.css_classes = ["primary", *["busy"] * bool(self._job)]
        self._show_progress(self._job)

    def _show_progress(self, job: Job | None) -> None:
        if job is not self._job:
            return
        if job is None:
            markup.fill(self._progress, None)
            return
        bar = html(
            '<progress max="100" value="{:.0f}" aria-label="{}"></progress>', 100 * job.share, tr("Progress")
        )
        text = tr("Calculating: {share:.0f} %", share=100 * job.share)
        if not job.share and monotonic() - job.started_s > _PATIENCE_S:
            text = tr(
                "The first calculation of a kind compiles the simulator for this computer, which takes up to "
                "a minute, and only once. A search for sizes or limits also shows no progress at first."
            )
        markup.fill(self._progress, bar + html('<p class="help">{}</p>', text))
        self._session.document.add_timeout_callback(
            partial(self._session.call, self._show_progress, job), _TICK_MS
        )

    def _finish(self, job: Job, done: Future[Outcome]) -> None:
        is_wanted, error = job is self._job, done.exception()
        if error or not is_wanted:
            self._session.uploads.discard(job.file)
        if not is_wanted:
            return
        self._job = None
        self._show_job()
        if error:
            message = self._draft.mark(self._session.explained(error))
            self._form.reveal_faults()
            self._say(markup.fault(tr("That could not be calculated. {reason}", reason=message)))
        else:
            self._keep(done.result())

    def _keep(self, outcome: Outcome) -> None:
        outcome.number = self._outcomes[-1].number + 1 if self._outcomes else 1
        self._outcomes.append(outcome)
        if len(self._outcomes) > KEPT_OUTCOMES:
            self._session.uploads.discard(self._outcomes.pop(0).file)
        self._show_outcome(outcome)

    def _show_outcome(self, outcome: Outcome | None) -> None:
        self._shown, session = outcome, self._session
        if outcome is None:
            self._outcome_place.objects = [
                pane(html('<p class="waiting">{}</p>', tr("The answer will appear here.")))
            ]
            return
        parts: list[Any] = [OutcomeView(session, self._draft, outcome, list(self._outcomes)).view]
        if len(self._outcomes) > 1:
            options = {tr("Result {number}", number=each.number): each for each in self._outcomes}
            kept = pn.widgets.RadioButtonGroup(options=options, value=outcome, css_classes=["tabs"], **WIDE)
            parts.insert(0, session.watch(kept, self._show_outcome))
            if outcome.study:
                restore = partial(self._start_from, outcome.values)
                parts.append(
                    session.button(tr("Put this result's inputs back into the form"), restore, "link")
                )
        self._outcome_place.objects = parts
        self._show_faults()

    def _load(self, files: list[tuple[str, bytes]]) -> None:
        for name, content in files:
            work = partial(self._read, name, content)
            self._session.in_background(work, partial(self._on_loaded, name))

    def _read(self, name: str, content: bytes) -> v2hsim.Scenario | Outcome:
        if not content.startswith(b"\x89HDF"):
            return v2hsim.Scenario.from_toml(content)
        (file := self._session.uploads.new_file("results.h5")).write_bytes(content)
        with FILES_IN_USE:
            outcome = Outcome(v2hsim.open_results(file), file)
            _ = (
                outcome.results.answer,
                outcome.results.headline,
            )  # a damaged file fails here, and not on the page
        return outcome

    def _on_loaded(self, name: str, done: Future[v2hsim.Scenario | Outcome]) -> None:
        if error := done.exception():
            reason = self._session.explained(error)
            self._say(markup.fault(tr("{file} cannot be loaded. {reason}", file=name, reason=reason)))
        elif isinstance(loaded := done.result(), Outcome):
            self._keep(loaded)
        else:
            self._draft.load(loaded)
            self._show_form()
