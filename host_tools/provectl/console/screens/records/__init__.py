"""The Records screen: each meter's history, any record's result and protocol, and files brought in."""

from nicegui import ui

from ....words import _, pgettext
from ...state import Console


def draw(console: Console) -> None:
    from ....forms.check import HistoryForm
    from ....proving.history.keys import KEYS_FILE
    from ...editor.page import Editor, form_of
    from . import meters, one

    query, back = ui.context.client.request.query_params, (pgettext("screen", "Records"), "/records")
    if "intervals" in query:
        form = form_of(HistoryForm, console.folder, console.records / KEYS_FILE)
        Editor(form, back, _("They only warn, and change no verdict"), title=_("Intervals and limits"))
    elif "file" in query:
        one.draw(console, console.folder.inside(query["file"]), query.get("sha256", ""), back)
    else:
        meters.draw(console)
