"""Opens a report in headless Chromium, and notes what it complains of and asks for."""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec

import pytest

# Without these, Chromium calls its maker's hosts as it starts.
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass
class Visit:
    page: object
    errors: list = field(default_factory=list)
    requests: list = field(default_factory=list)


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (path and find_spec("playwright")):
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up("needs chromium on PATH, and playwright (make test-browser)")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@contextmanager
def visit(browser, report, width=1440):
    """The page once its last chart is drawn. The browser is offline throughout."""
    with browser.new_context(offline=True, viewport={"width": width, "height": 900}) as context:
        seen = Visit(context.new_page())
        seen.page.set_default_timeout(300_000)
        seen.page.on("console", lambda m: m.type == "error" and seen.errors.append(m.text))
        seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
        seen.page.on("request", lambda request: seen.requests.append(request.url))
        seen.page.goto(report.as_uri())
        seen.page.wait_for_selector("body[data-drawn]")
        yield seen
