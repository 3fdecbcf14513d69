"""Prepares a change of the settings. It does not stay in RAM, and holds as few copies as it can."""

from ..metrology.fixed import as_text
from ..site.schema import parse
from . import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..hints import Json
    from .hints import Keeper


def normalise(given: "Any") -> "Json":
    """The keys as they are stored: checked, and numbers in one spelling. It empties `given`."""
    parsed = parse(given)
    given.clear()
    for name in parsed:
        parsed[name] = as_text(parsed[name])
    return parsed


def changes_between(old: "Json", new: "Json") -> "Json":
    """The same tables, with [old, new] for each key that differs."""
    changes = {}
    for name in set(old) | set(new):
        before, after = old.get(name), new.get(name)
        if isinstance(before, dict) or isinstance(after, dict):
            inner = changes_between(before or {}, after or {})
            if inner:
                changes[name] = inner
        elif before != after:
            changes[name] = [before, after]
    return changes


def record_change(store: "Keeper", new: "Json", settings_crc32: "str | None") -> bool:
    """Stages the settings and enters them in the trail. False if they are what is stored already."""
    settings, audit = store.settings, store.audit
    old = settings.load()
    changes = changes_between(old or {}, new)
    if old is not None and not changes:
        return False
    old = None  # packing needs the room
    lines.stage(settings.path, {"entry": audit.count + 1, "site": new})
    # The entry decides: once it is there, the next boot finishes a change that was cut short.
    audit.demand("settings", changes=changes, settings_crc32=settings_crc32)
    return True
