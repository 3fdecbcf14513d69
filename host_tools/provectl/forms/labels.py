"""Keys in a person's words. The tables are in `words/site_keys.py` and `words/station_keys.py`."""

import re

from prover.site.keys import READINGS

from ..words import _, say, sentences

_KEY = r"[a-z_]\w*(?:\[\d+\])*(?:\.\w+(?:\[\d+\])*)*"
_NAMED_KEY = re.compile(rf"(?<![\w./\\\"«“-])`?({_KEY})`?(?![\w/\\»”-]|\.\w)")
_ASIDE = re.compile(rf" \((?:({_KEY})|\[\[?\w+\]\]?)\)")
_TABLE = re.compile(r"(?<![\w\]])\[\[?([a-z_]+)\]\]?")
_SAID_TWICE = re.compile(r"(› ([^›]+)[»”]: [^(]+) \(\2\)")


def pattern_of(key: str, any_reading: bool = True) -> str:
    """prover.sections.volume for prover.sections[2].volume, and readings.*.low for any reading's."""
    parts = re.sub(r"\[\d+\]|\.#?\d+\b", "", key).split(".")
    if any_reading and parts[0] == "readings" and parts[2:]:
        parts[1] = "*"
    return ".".join(parts)


def words_for(what: str, scope: str, pattern: str) -> str:
    """`what` is "label" or "hint". A form's own words go before those that forms share. Empty if none."""
    table, _dot, name = pattern.rpartition(".")
    codes = [f"{what}:{scope}:{pattern}", f"{what}:{pattern}"]
    if what == "label":
        codes += [f"registry:{name}"] * (table == "registry")
        codes += [f"signal:{name}"] * (table == "readings" and name in READINGS.split())
    codes += [f"{what}:*.{name}"] * bool(table)
    return next((say(code) for code in codes if code in sentences("en")), "")


def choice_words(pattern: str, choice: str) -> str:
    name = pattern.rpartition(".")[2]
    codes = [f"choice:{pattern}:{choice}", f"choice:{name}:{choice}", f"choice:{choice}", f"signal:{choice}"]
    return next((say(code) for code in codes if code in sentences("en")), "")


def full_label(scope: str, key: str) -> str:
    """With the tables that it lies in, and the numbers of their rows."""
    names: list[str] = []
    parts = re.findall(r"[^.\[\]]+", key)
    for at, part in enumerate(parts, 1):
        if part.isdigit() and names:
            names[-1] += f" {part}"
        else:
            names.append(words_for("label", scope, pattern_of(".".join(parts[:at]))) or part)
    return " › ".join(names)


def in_labels(scope: str, sentence: object) -> str:
    """A sentence that names keys, for one who sees their labels."""

    def is_key(key: str) -> bool:
        is_file = key.endswith((".toml", ".csv", ".json"))
        return bool(re.search(r"[._\[]", key) and not is_file and words_for("label", scope, pattern_of(key)))

    def label(found: re.Match[str]) -> str:
        return _("“{name}”", name=full_label(scope, found[1])) if is_key(found[1]) else found[0]

    def table(found: re.Match[str]) -> str:
        return _("“{name}”", name=name) if (name := words_for("label", scope, found[1])) else found[0]

    said = _ASIDE.sub(lambda it: "" if not it[1] or is_key(it[1]) else it[0], str(sentence))
    return _SAID_TWICE.sub(r"\1", _TABLE.sub(table, _NAMED_KEY.sub(label, said)))
