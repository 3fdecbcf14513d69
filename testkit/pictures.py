"""`make pictures`: the console's screens for the docs, in English and in Russian."""

import datetime
import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, expect

from provectl.install.approval import approval_text, own_build
from provectl.words import _, speaking

from . import ROOT, browser
from .browser import button, opens
from .histories import Chronicle

_HIDE_FOLDER = """(folder) => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) texts.currentNode.data = texts.currentNode.data.replace(folder, "…");
}"""
_FACTORS = ("1.0003", "1.0005", "1.0002", "1.0006", "1.0004", "1.0007", "1.0005")


def _furnish(folder: Path) -> None:
    shutil.copytree(ROOT / "examples/station", folder / "station")
    board = Chronicle(folder / "provings")
    for years_ago, factor in reversed(list(enumerate(_FACTORS))):
        board.prove(str(datetime.date.today() - datetime.timedelta(360 * years_ago + 20)), factor)
    (folder / "history.toml").write_text("verification_months = 12\ncheck_days = 30\n", "utf-8")
    (folder / "rehearsal").mkdir()
    (folder / "rehearsal/approved.toml").write_text(approval_text(own_build("virtual")), "utf-8")


def _walk(person: browser.Person, running: browser.Running, ending: str) -> None:
    def take(name: str, sign: Locator, settle_ms: int = 700) -> None:
        sign.first.wait_for()
        page.mouse.move(0, 767)
        page.wait_for_timeout(settle_ms)
        page.evaluate(_HIDE_FOLDER, str(running.folder.parent))
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        in_palette = picture.quantize(method=Image.Quantize.FASTOCTREE)
        in_palette.save(ROOT / f"docs/images/console-{name}{ending}", optimize=True)

    def visit(path: str) -> None:
        page.goto(running.address(path))
        browser.connected(page)

    page = person.open(running, "/records")
    take("records", page.locator(".chart"))
    visit("/station")
    opens(page, page.get_by_role("link", name="station", exact=True))
    take("station", page.locator(".verdict"))

    visit("/")
    button(page, _("Rehearse")).click()
    opens(page, page.get_by_role("link", name=_("Describe the line"), exact=True))
    button(page, _("A practice line")).click()
    opens(page, button(page, _("Create")))
    take("lines", button(page, _("Give to the board")))
    button(page, _("Give to the board")).click()
    button(page, _("Give")).click()
    button(page, _("Go on to prove")).wait_for()
    (running.folder / "rehearsal/board/seal-jumper").touch()
    visit("/")
    take("board", page.get_by_role("row").filter(has_text="pulse1"))

    visit("/prove")
    start, finish = button(page, _("Start the runs")), button(page, _("Finish and write the protocol"))
    for point in (1, 2, 3):
        start.click()
        expect(start).to_have_count(0)
        if point == 2:
            expect(rows := page.locator(".runs tbody tr")).not_to_have_count(5)
            take("prove", rows.nth(3), 0)
    finish.click()
    take("result", page.get_by_role("link", name=_("Open the protocol")))


def main() -> None:
    for lang, ending in (("en", ".png"), ("ru", ".ru.png")):
        with tempfile.TemporaryDirectory() as name, speaking(lang), browser.chromium() as found:
            _furnish(folder := Path(name, "records"))
            with browser.console(folder, lang=lang) as running, browser.person(found) as person:
                _walk(person, running, ending)


if __name__ == "__main__":
    main()
