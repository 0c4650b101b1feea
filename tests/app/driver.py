"""Starts the app, and uses it in a browser as a person would: by the words on the page."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

from selenium.common import ElementClickInterceptedException, StaleElementReferenceException
from selenium.webdriver import Keys

# Bokeh keeps its elements in shadow roots.
_HELPERS = """
const all = (query, root = document) => [...root.querySelectorAll("*")].flatMap(
    each => [...(each.matches(query) ? [each] : []), ...(each.shadowRoot ? all(query, each.shadowRoot) : [])]
);
const shown = query => all(query).filter(each => each.checkVisibility());
const saying = (query, text) => shown(query).filter(each => each.textContent.trim().includes(text));
"""
_TEXTS = "h1, h2, h3, p, li, dt, dd, th, td, pre, label, button, summary, figcaption"


@contextmanager
def served(temporary):
    """Yield the address of an app that keeps its temporary files in this folder."""
    command = [sys.executable, "-m", "v2hsim", "app", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(temporary)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


def until(condition, seconds=30, what=lambda: ""):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, what()
        time.sleep(0.05)
    return found


class User:
    def __init__(self, browser, address, downloads):
        self.browser, self.address, self.downloads = browser, address, downloads
        browser.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)}
        )
        browser.get(address)
        self.see("V2Hsim")

    def script(self, expression, *arguments):
        return self.browser.execute_script(f"{_HELPERS} return {expression}", *arguments)

    @property
    def text(self):
        return self.script(f"shown('{_TEXTS}').map(each => each.textContent).join('\\n')")

    def see(self, text, seconds=30):
        until(lambda: text in self.text, seconds, lambda: f"{text!r} is not in:\n{self.text}")

    def find(self, expression, text, place=0):
        found = lambda: self.script(expression, text, place)  # noqa: E731
        element = until(found, what=lambda: f"There is no {text!r} in:\n{self.text}")
        self.script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def click(self, text):
        def clicked():
            # The page may still be moving.
            with suppress(ElementClickInterceptedException, StaleElementReferenceException):
                self.find("saying('button', arguments[0])[arguments[1]]", text).click()
                return True

        until(clicked, 10, lambda: f"{text!r} is covered.")

    def field(self, label, place=0):
        labelled = "saying('label', arguments[0])[arguments[1]]?.parentNode"
        return self.find(f"{labelled}?.querySelector('input, select, textarea')", label, place)

    def type(self, label, text, place=0):
        self.field(label, place).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.BACKSPACE, text, Keys.TAB)

    def choose(self, label, option, place=0):
        options = "[...arguments[0].options].find(each => each.textContent.includes(arguments[1]))"
        until(lambda: self.script(options, self.field(label, place), option)).click()

    def upload(self, label, *paths):
        self.field(label).send_keys("\n".join(map(str, paths)))

    def download(self, label, name):
        (path := self.downloads / name).unlink(missing_ok=True)
        self.click(label)
        until(lambda: path.exists() and path.stat().st_size, 90, lambda: self.text)
        return path

    def errors(self):
        return [each["message"] for each in self.browser.get_log("browser") if each["level"] == "SEVERE"]

    def requests(self):
        events = (json.loads(each["message"])["message"] for each in self.browser.get_log("performance"))
        opened = ("Network.requestWillBeSent", "Network.webSocketCreated")
        sent = [each["params"] for each in events if each["method"] in opened]
        return [
            each.get("request", each)["url"]
            for each in sent
            if "chrome://" not in each.get("documentURL", "")
        ]
