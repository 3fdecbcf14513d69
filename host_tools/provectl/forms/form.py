"""One file's form: its entries, the faults in them, and what the file would come to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import BadInput
from ..files import fields
from ..words import _
from .draft import Draft, Shelf
from .labels import full_label, in_labels, pattern_of
from .layout import Entry, Group, Layout, Traits, walk
from .typed import Place, Values, edited, leaves, value_at

_SOURCE = re.compile(r".*?\.toml\b[^:]*: ", re.IGNORECASE)


@dataclass
class Review:
    items: list[Entry | Group]
    text: str = ""  # of the file, as it would be saved
    outcome: Any = None  # what the file's own reader made of that; None with any fault
    faults: list[tuple[Entry | Group | None, str]] = field(default_factory=list)
    blank: list[Entry] = field(default_factory=list)  # needed, and still empty

    def entries(self) -> Iterator[Entry]:
        return (item for item in walk(self.items) if isinstance(item, Entry))

    def kinds(self) -> dict[Place, str]:
        return {entry.place: entry.kind for entry in self.entries()}


class Form:
    """A kind of file says what its keys are, and has the same reader judge it that a command would use."""

    scope = ""  # whose labels go first

    def __init__(self, shelf: Shelf, path: Path) -> None:
        self.shelf, self.draft = shelf, Draft(shelf, path)
        self.path = self.draft.path
        self._reviewed: tuple[object, Review] | None = None

    def keys(self) -> fields.Table:
        """Called once for each review, before `traits`."""
        raise NotImplementedError

    def traits(self, place: Place, pattern: str) -> Traits:
        return Traits(used=pattern != "format")

    def judge(self, text: str) -> Any:
        raise NotImplementedError

    def rests_on(self) -> object:
        """Changes with anything beside the draft that a review depends on."""
        return None

    def type_in(self, place: Place, typed: str, seen: str) -> None:
        self.draft.type_in(place, typed, seen)

    @property
    def values(self) -> Values:
        return self.draft.values

    def review(self) -> Review:
        """The same object for as long as nothing has changed."""
        state = self.draft.revision, self.rests_on()
        if not self._reviewed or self._reviewed[0] != state:
            self._reviewed = state, self._review()
        return self._reviewed[1]

    def _review(self) -> Review:
        review = Review(Layout(self.scope, self.traits).table(self.keys(), self.values, (), "", True))
        entries = list(review.entries())
        review.faults = [(entry, entry.fault) for entry in entries if entry.fault]
        review.blank = [entry for entry in entries if entry.needed and not entry.value]
        if review.faults:
            return review
        try:
            review.text = edited(self.draft.text, self.path.name, self.values, review.kinds())
            review.outcome, review.blank = self.judge(review.text), []
        except BadInput as error:
            self._place(_SOURCE.sub("", str(error), 1), review)
        return review

    def _place(self, message: str, review: Review) -> None:
        key, _colon, cause = message.partition(": ")
        items = {item.key: item for item in walk(review.items) if item.key}
        item = items.get(key) or items.get(re.sub(r"\[\d+\]$", "", key))
        if item and any(f"{blank.key}.".startswith((f"{key}.", f"{key}[")) for blank in review.blank):
            return  # it is told as one of those
        if isinstance(item, Entry):
            for choice, words in item.choices.items():
                quoted = _("“{name}”", name=words).replace("\\", "\\\\")
                cause = re.sub(rf"(?<![\w«“.-]){re.escape(choice)}(?![\w»”-]|\.\w)", quoted, cause)
        words = in_labels(self.scope, cause if item else message)
        if item:
            item.fault = words
        review.faults.append((item, words))

    def doubts(self) -> list[str]:
        """The remarks at its entries, each with its label."""
        return [
            f"{full_label(self.scope, it.key)}: {it.remark}" for it in self.review().entries() if it.remark
        ]

    def save(self) -> Review:
        """Raises BadInput unless the file's reader takes it."""
        self.draft.follow()
        review = self.review()
        if review.outcome is None:
            raise BadInput(_("Not saved: some fields are empty or wrong. What you typed is kept."))
        self.draft.save(review.text)
        return review

    def changes(self) -> list[tuple[str, str, str]]:
        """Each unsaved change: the label, the saved value and the typed one."""
        entries = {entry.place: entry for entry in self.review().entries()}
        found = []
        for place in dict.fromkeys(at for it in (self.draft.saved, self.values) for at, _typed in leaves(it)):
            pair = [str(value_at(values, place)) for values in (self.draft.saved, self.values)]
            if pair[0] != pair[1]:
                entry = entries.get(place)
                label = full_label(self.scope, entry.key if entry else pattern_of(".".join(place)))
                found.append((label, *(entry.words(it) if entry else it for it in pair)))
        return found
