"""Draws a form's entries, and keeps them up to date without touching the one that is being typed in.

They are the browser's own fields: a hundred of them draw at once, and each sends its text and never a number.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, html, ui
from nicegui.elements.mixins.text_element import TextElement

from ...errors import BadInput
from ...forms.form import Form
from ...forms.layout import Entry, Group, walk
from ...forms.typed import Place, items_of, value_at
from ...words import _
from ..widgets import button, heading, row, tell, text
from ..wording import in_words, plainly

_SEND = "(e) => emit(e.target.value)"
# A column from a spreadsheet becomes a list. The browser would join its lines by spaces.
_PASTE = """(e) => {
    const pasted = e.clipboardData.getData("text").trim();
    const lines = pasted.split(pasted.includes("\\n") ? /\\r?\\n/ : "\\t");
    if (lines.length > 1) { e.preventDefault(); document.execCommand("insertText", false, lines.join("; ")); }
}"""
_LONG_CHOICE = 34


def control(tag: str, label: str, **props: object) -> ui.element:
    made = ui.element(tag).classes("control")
    made.props.update({"aria-label": label, "autocomplete": "off", **props})
    return made


def options(choices: dict[str, str], chosen: str) -> None:
    for value, words in choices.items():
        TextElement(tag="option", text=words).props.update(value=value, defaultSelected=value == chosen)


class _Field:
    def __init__(self, view: "Fields", entry: Entry, within: str) -> None:
        self.view, self.entry, self.shape = view, entry, self.shape_of(entry)
        self.held = entry.value  # what the person sees in it
        self.name = f"{within}: {entry.label}" if within else entry.label
        self._left = True
        is_wide = entry.kind in ("numbers", "texts") or any(
            len(it) > _LONG_CHOICE for it in entry.choices.values()
        )
        is_wide |= len(entry.value) > _LONG_CHOICE
        is_whole = entry.kind == "choices" or entry.is_series
        with ui.element().classes(f"entry {'whole' if is_whole else 'wide' * is_wide}") as self.root:
            self.label = TextElement(tag="label", text=entry.label)
            with ui.element().classes("box"):
                self.control = self._ticks() if entry.kind == "choices" else self._control()
                self.unit = text("", "unit")
            self.note = text("", "note")
        self.label.props["for"] = self.control.html_id
        self.control.props.update({"aria-describedby": self.note.html_id})

    @staticmethod
    def shape_of(entry: Entry) -> object:
        return entry.kind, entry.label, list(entry.choices.items())

    def _control(self) -> ui.element:
        entry = self.entry
        if entry.choices or entry.kind == "choice":
            with control("select", self.name).on("change", self._typed, js_handler=_SEND) as made:
                self._blank = TextElement(tag="option", text="")
                self._blank.props["value"] = ""
                options(entry.choices, entry.value)
            return made
        made = control(
            "textarea" if entry.is_series else "input",
            self.name,
            defaultValue=entry.words(entry.value),
            spellcheck="false",
        )
        if entry.kind in ("numbers", "texts"):
            made.on("paste", js_handler=_PASTE)
        return made.on("input", self._typed, js_handler=_SEND).on("blur", self._leave, [])

    def _ticks(self) -> ui.element:
        send = (
            "(e) => emit([...e.currentTarget.querySelectorAll(':checked')].map((it) => it.name).join('; '))"
        )
        with control("div", self.name, role="group").classes(replace="ticks") as made:
            for value, words in self.entry.choices.items():
                with html.label():
                    is_on = value in items_of(self.entry.value, False)
                    ui.element("input").props.update(type="checkbox", name=value, defaultChecked=is_on)
                    html.span(words)
        return made.on("change", self._typed, js_handler=send)

    def _typed(self, event: events.GenericEventArguments) -> None:
        typed = str(event.args or "")
        try:
            self.view.form.type_in(self.entry.place, typed, self.held)
            self.held, self._left = typed.strip(), self.control.tag in ("select", "div")
        except BadInput as error:
            self.shape = None  # so that it is drawn again, with what the draft holds
            tell(in_words(error), "bad")
        if self._left:  # what is being typed is judged at the next tick, however fast the keys come
            self.view.on_edit()

    def _leave(self) -> None:
        self.view.on_edit()
        self._left = True
        if not self.root.is_deleted:
            self.show(self.entry)

    def fits(self, entry: Entry | Group) -> bool:
        return isinstance(entry, Entry) and (self.shape_of(entry), entry.value) == (self.shape, self.held)

    def show(self, entry: Any) -> None:
        """Half a number is no fault yet, so one is told when the field is left."""
        self.entry = entry
        fault = entry.fault if self._left else ""
        if self.view.insists and entry in self.view.form.review().blank:
            fault = _("Fill this in")
        tone = "bad" if fault else "warn" if entry.remark else ""
        default = entry.default
        if default and not _is_reading(entry.place[:-1]):  # there is no room in its row
            default = _("default: {value}", value=default)
        _set(self.note, plainly(fault or entry.remark or entry.hint), f"note sentence {tone}")
        _set(self.unit, entry.unit, "unit")
        if self.control.tag == "select":
            _set(self._blank, default or "—", "")
        wanted = {"aria-invalid": str(bool(fault)).lower(), "aria-required": str(entry.needed).lower()}
        wanted |= {
            "placeholder": default,
            "data-key": entry.key,
            "data-tone": tone or "empty" * (not entry.value),
        }
        if any(self.control.props.get(name) != value for name, value in wanted.items()):
            self.control.props.update(wanted)


def _is_reading(place: Place) -> bool:
    return len(place) == 2 and place[0] == "readings" and place[1] != "+"


def _set(element: TextElement, words: str, classes: str) -> None:
    element.set_text(str(words))
    if list(element.classes) != classes.split():
        element.classes(replace=classes)


class _Part:
    """A group: a card on top, and within one a table, a fold, or rows that can be added and removed."""

    def __init__(self, view: "Fields", group: Group, within: str) -> None:
        self.view, self.group, self.parts = view, group, {}
        is_card = len(group.place) == 1
        self.within = (
            "" if is_card else within if group.place[-1] == "+" else f"{within} {group.label}".strip()
        )
        self.within = group.label if group.kind == "rows" else self.within
        self.is_open = group.kind != "fold" or any(
            isinstance(it, Entry) and it.value for it in walk(group.items)
        )
        looks = f"group {group.kind} {'card' * is_card} {'reading' * _is_reading(group.place)}"
        with html.section().classes(looks) as self.root:
            with ui.element().classes("head"):
                if group.kind == "fold":
                    self.toggle = button(group.label, self._toggle, "quiet", "chevron_right").classes(
                        "toggle"
                    )
                elif group.kind == "row":
                    self.number = text("", "number")
                else:
                    heading(group.label, 2 if is_card else 3)
                if group.hint:
                    text(group.hint, "muted small")
            if group.is_unused:
                with row():
                    text(_("Not needed with these choices. Clear it"), "note warn")
                    button(_("Clear it all"), self._remove, "quiet", "backspace")
            self.fault = text("", "note")
            self.body = ui.element().classes("entries")
            if group.kind == "rows":
                self.changer = button(_("Add"), self._add, "quiet", "add")
                self.changer.props["aria-label"] = _("Add: {what}", what=group.label)
            elif group.kind == "row":
                self.changer = button("", self._remove, "quiet", "delete_outline").classes("remove")
                self.changer.props["aria-label"] = _("Remove: {what}", what=self.within)
        self.root.props["aria-label"] = self.within or group.label

    @staticmethod
    def shape_of(group: Group) -> object:
        return group.kind, group.label, group.is_unused

    def _toggle(self) -> None:
        self.is_open = not self.is_open
        self.show(self.group)

    def _add(self) -> None:
        self.view.form.draft.add_row(self.group.place)
        self.view.on_edit()
        self.view.focus(self.view.find(self.group.place).group.items[-1].place)

    def _remove(self) -> None:
        if value_at(self.view.form.values, self.group.place) != "":
            self.view.form.draft.put(self.group.place, "")
        self.view.on_edit()

    def fits(self, group: Entry | Group) -> bool:
        return isinstance(group, Group) and self.shape_of(group) == self.shape_of(self.group)

    def show(self, group: Any) -> None:
        self.group = group
        _set(self.fault, plainly(group.fault), "note sentence bad")
        if group.kind == "fold":
            self.is_open |= any(it.fault for it in walk(group.items))
            if self.toggle.props.get("aria-expanded") != str(self.is_open).lower():
                self.toggle.props["aria-expanded"] = str(self.is_open).lower()
        elif group.kind in ("rows", "row"):
            self.changer.set_visibility(group.can_change)
        if group.kind == "row":
            _set(self.number, group.label, "number")
        self.view.bring_up(self.body, self.parts, group.items if self.is_open else [], self.within)


class Fields:
    def __init__(self, form: Form, on_edit: Callable[[], None]) -> None:
        self.form, self.on_edit = form, on_edit
        self.insists = False  # after a refused save, a needed field that is empty is a fault
        self._parts: dict[Place, Any] = {}
        self._root = ui.element().classes("down form")

    def refresh(self) -> None:
        items = self.form.review().items
        loose = [item for item in items if isinstance(item, Entry)]
        groups = [item for item in items if isinstance(item, Group)]
        first = [Group(("",), "", _("General"), "table", list(loose))] * bool(loose)
        self.bring_up(self._root, self._parts, [*first, *groups], "")

    def bring_up(
        self, parent: ui.element, parts: dict[Place, Any], items: list[Entry | Group], within: str
    ) -> None:
        wanted = {item.place: item for item in items}
        for place in [
            place for place, part in parts.items() if place not in wanted or not part.fits(wanted[place])
        ]:
            parts.pop(place).root.delete()
        for at, item in enumerate(items):
            if item.place not in parts:
                with parent:
                    make: Any = partial(_Field if isinstance(item, Entry) else _Part, self)
                    parts[item.place] = make(item, within)
            if parent.default_slot.children[at] is not parts[item.place].root:
                parts[item.place].root.move(parent, at)
            parts[item.place].show(item)

    def find(self, place: Place, parts: dict[Place, Any] | None = None) -> Any:
        """Opens the folds on the way to it."""
        for part in list((self._parts if parts is None else parts).values()):
            if isinstance(part, _Field):
                if part.entry.place == place:
                    return part
            elif any(item.place == place for item in walk([part.group])):
                part.is_open = True
                part.show(part.group)
                return part if part.group.place == place else self.find(place, part.parts)
        return None

    def focus(self, place: Place) -> None:
        if part := self.find(place):
            ui.run_javascript(
                f"setTimeout(() => {{ const it = getHtmlElement({part.root.id});"
                " it?.scrollIntoView({block: it.matches('.card') ? 'start' : 'center'});"
                " (it?.querySelector('.control') ?? it?.querySelector('button'))"
                "?.focus({preventScroll: true}); }, 50)"
            )
