"""Filling in forms as a person would, by the keys that their entries have."""

from pathlib import Path

from provectl.files.saving import save
from provectl.forms.form import Form
from provectl.forms.layout import Entry


def entries(form: Form) -> dict[str, Entry]:
    return {entry.key: entry for entry in form.review().entries()}


def fill(form: Form, typed: dict[str, str]) -> Form:
    for key, text in typed.items():
        entry = entries(form)[key]
        form.type_in(entry.place, text, entry.value)
    return form


def put(path: Path, text: str) -> Path:
    save(path, text.encode())
    return path
