"""The console in a real browser. `python -m testkit.browser` finds Chromium, or installs one."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, BrowserContext, Locator, Page, expect, sync_playwright

from .programs import IS_ROOT, try_apt, try_to_run

PATIENCE_MS = 90_000  # only ends a test that would hang

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def _find(own: str) -> str | None:
    """`own` is where Playwright would have put its download."""
    return next(filter(None, map(shutil.which, (os.environ.get("CHROMIUM", ""), own, *_NAMES))), None)


def _install(own: str) -> str:
    ways = [
        partial(try_apt, "chromium"),
        partial(try_to_run, sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"),
    ]
    # Root takes apt first, which also brings the libraries that a downloaded browser would lack.
    for install in ways if IS_ROOT else reversed(ways):
        install()
        if found := _find(own):
            return found
    raise SystemExit("Found no Chromium, and could install none. Install one, or name it in CHROMIUM.")


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        own = playwright.chromium.executable_path
        browser = playwright.chromium.launch(executable_path=_find(own) or _install(own), args=_OFFLINE)
        with contextlib.closing(browser):
            yield browser


@dataclass
class Running:
    """A `provectl console` in a process of its own."""

    process: subprocess.Popen[str]
    url: str
    folder: Path

    @property
    def origin(self) -> str:
        return f"http://{urlsplit(self.url).netloc}"

    def address(self, path: str) -> str:
        return f"{self.origin}{path}?{urlsplit(self.url).query}"


@contextlib.contextmanager
def console(folder: Path, port: str | None = None, lang: str = "ru") -> Iterator[Running]:
    """Fails at its end if the console has met an error that it did not expect."""
    command = [sys.executable, "-m", "provectl", "console", "--json", "--out", str(folder)]
    # NiceGUI changes its ways if it finds itself under pytest.
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("PYTEST", "PROVECTL"))}
    log = folder.with_name(f"{folder.name}.log")
    with (
        log.open("a") as errors,
        subprocess.Popen(
            command + (["--port", port] if port else []),
            stdout=subprocess.PIPE,
            stderr=errors,
            encoding="utf-8",
            env=kept | {"PROVECTL_LANG": lang},
        ) as process,
    ):
        try:
            assert process.stdout
            line = process.stdout.readline()
            assert line, log.read_text("utf-8")
            yield Running(process, json.loads(line)["url"], folder)
        finally:
            process.terminate()
    assert "Traceback" not in log.read_text("utf-8"), log.read_text("utf-8")


@dataclass
class Person:
    """One browser at 1366 × 768. `faults` are errors of its scripts, and requests to anywhere else."""

    context: BrowserContext
    faults: list[str] = field(default_factory=list)

    def open(self, running: Running, path: str = "/") -> Page:
        def check(url: str) -> None:
            if not url.startswith((running.origin, "data:", "blob:")):
                self.faults.append(f"asked for {url}")

        page = self.context.new_page()
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", lambda request: check(request.url))
        page.on("console", lambda it: self.faults.append(it.text) if "Content Security" in it.text else None)
        page.goto(running.address(path))
        return connected(page)


@contextlib.contextmanager
def person(browser: Browser) -> Iterator[Person]:
    context = browser.new_context(viewport={"width": 1366, "height": 768}, locale="ru-RU")
    context.set_default_timeout(PATIENCE_MS)
    with contextlib.closing(context):
        yield (someone := Person(context))
    assert not someone.faults, someone.faults


def connected(page: Page) -> Page:
    """A page takes no click before its socket is open."""
    page.wait_for_function("window.socket?.connected")
    return page


def opens(page: Page, control: Locator) -> Page:
    with page.expect_navigation():
        control.click()
    return connected(page)


def go(page: Page, screen: str) -> Page:
    return opens(page, page.get_by_role("navigation").get_by_role("link", name=screen))


def button(within: Page | Locator, name: str) -> Locator:
    return within.get_by_role("button", name=name, exact=True)


if __name__ == "__main__":
    with chromium() as found:
        print(f"Chromium {found.version}", file=sys.stderr)
