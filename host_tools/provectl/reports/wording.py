"""Picks a protocol's words in one language, and puts the procedures' symbols into English."""

import datetime
import re

from ..errors import BadInput
from ..files.values import parse_date
from ..words import _, speaking
from ..words.translation import fill, translated
from . import labels, routine_labels, station_labels
from .document import Label

LANGUAGES = ("ru", "en")

_LABELS = labels.EN | station_labels.EN | routine_labels.EN
_ENGLISH = {
    **{"т": "t", "ч": "h", "с": "s", "м": "m", "мм": "mm", "см": "cm", "дм": "dm", "кг": "kg", "г": "g"},
    **{"мг": "mg", "мкс": "µs", "МПа": "MPa", "мПа": "mPa", "гПа": "hPa", "бар": "bar", "Гц": "Hz"},
    **{"ПУ": "pr", "ПП": "d", "ПР": "m", "УПР": "m", "ИВК": "fc", "Э": "ref", "д": "rod", "П": "mean"},
    **{"ПМ": "p", "ПМЭ": "p ref", "М": "M", "уст": "set", "ном": "nom", "доп": "add", "имп": "pulses"},
    **{"Детекторы": "Detectors", "Изменение": "Shift", "А": "A", "Б": "B", "ИК": "ch", "УЗПР": "ref"},
    **{"№ точ. /\n№ изм.": "Point /\nrun", "№ точ.": "Point", "контр": "ctrl", "0,1": "0.1", "0,95": "0.95"},
}
_RUSSIAN = re.compile(r"№ точ\. /\n№ изм\.|№ точ\.|0,\d+|[А-Яа-я]+")


class Wording:
    def __init__(self, lang: str) -> None:
        if lang not in LANGUAGES:
            raise BadInput(_("found the language {found}, expected ru or en", found=repr(lang)))
        self.lang = lang
        self._labels = translated(_LABELS, lang)

    def __call__(self, key: str, **facts: object) -> str:
        """With facts, which may be a user's, the result is plain text; without, it may have subscripts."""
        text = self._labels[key]
        with speaking(self.lang):
            return fill(text, facts) if facts else Label(text)

    def symbols(self, russian: str) -> Label:
        if self.lang == "ru":
            return Label(russian)
        return Label(_RUSSIAN.sub(lambda found: _ENGLISH[found[0]], russian))

    def head(self, russian: str) -> Label:
        """A symbol over its unit, neither of which may break."""
        return Label(self.symbols(russian).replace(", ", ",\n").replace(" ", "\xa0"))

    def date(self, day: datetime.date) -> str:
        return f"{day:%d.%m.%Y}" if self.lang == "ru" else day.isoformat()

    def typed_date(self, text: str) -> str:
        try:
            return self.date(parse_date(text))
        except ValueError:
            return text
