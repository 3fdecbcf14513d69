"""What a heading of the procedures' forms means: a symbol such as t_ПУ ji, or Russian words."""

import re

from .units import scale_of

PAIR = "point/run"  # the forms' first column, with 1/1 in it
REASON = "reason"  # of a protocol's list of struck runs
# ПР is the meter under test, except in a procedure that has reference meters: there it is one of them.
EITHER = "either"

_SUBSCRIPTS = {
    **dict.fromkeys(("пу", "тпу", "кп", "pr"), "prover"),
    **dict.fromkeys(("пп", "п", "d"), "density"),
    **dict.fromkeys(("мпр", "срм", "упр", "m"), "meter"),
    **dict.fromkeys(("д", "rod"), "rod"),
    **dict.fromkeys(("пр", "тпр"), EITHER),
    **dict.fromkeys(("э", "ref"), "ref1"),
    **{f"{name}{number}": f"ref{number}" for name in ("пр", "тпр", "ref") for number in "123"},
}
_SYMBOL = re.compile(rf"([tpρnνv])(вх|вых)?({'|'.join(_SUBSCRIPTS)})?(вх|вых)?(ji|ij|i)?")
_ENDS = {"вх": "in", "вых": "out"}
_WORDS = {
    "point": "точ|точк[аи]|point",
    "run": "изм|измерени[еяй]|run",
    "seconds": "время|длительность|продолжительность",
    "detectors": "детектор(ы|ов)?",
    "pulses": "импульс(ы|ов)",
    "t": "температура|темп",
    "p": "давление|давл",
    "ρ": "плотность",
    "viscosity": "вязкость",
    "excluded": "исключ[её]н[оа]?|исключения",
    REASON: "причина|reason",
    "prover": "т?пу|кп|прувер[ае]?|поверочной",
    "density": "пп|плотномер[ае]?|бик",
    "meter": "мпр|срм|упр|(сч[её]тчик|расходомер|массомер)[ае]?|поверяем(ый|ого|ом)",
    "rod": "планки|стержня",
    EITHER: "т?пр",
    "ref1": "эталон[ае]?",
    "in": "вх|вход[ае]?",
    "out": "вых|выход[ае]?",
    "": "no|n|номер|в|на|у|от|с|нефти|жидкости|количество|кол|во|число|установк[еи]|прохождения|поршня|"
    "расхода|изб|избыточное|кинематическая",
}
_PLACES = {"prover", "density", "meter", "rod", "ref1", EITHER}
_PHRASES = {
    frozenset(words.split()): column
    for words, column in {
        "point": "point",
        "run": "run",
        "point run": PAIR,
        "seconds": "seconds",
        "seconds run": "seconds",
        "detectors": "detectors",
        "viscosity": "viscosity",
        "excluded": "excluded",
        f"excluded {REASON}": "excluded",
        REASON: REASON,
        "pulses": "meter_pulses",
        "ρ": "density",
        "ρ density": "density",
    }.items()
}
# The symbols of API MPMS, and its words. Only there is d the detectors' rod, and not the densitometer.
_OF_API = {
    "prover_t": "tp|provertemp(erature)?",
    "prover_p": "pp|proverpress(ure)?",
    "meter_t": "tm|metertemp(erature)?",
    "meter_p": "pm|meterpress(ure)?",
    "rod_t": "td|(rod|detector)temp(erature)?",
    "meter_pulses": "n|pulses",
}


def by_api_name(name: str) -> str | None:
    text = re.sub(r"[\W_]", "", name.lower())
    return next((column for column, names in _OF_API.items() if re.fullmatch(names, text)), None)


def by_symbol(name: str, units: list[str]) -> str | None:
    def in_unit(ours: str) -> bool:
        return any(scale_of(unit, ours) for unit in units)

    text = re.sub(r"\\text|[\W_]", "", name.replace("\\rho", "ρ").replace("\\nu", "ν"))
    # Р and Т are typed in either alphabet.
    found = _SYMBOL.fullmatch(text[:1].lower().translate(str.maketrans("рт", "pt")) + text[1:].lower())
    if not found:
        return None
    letter, place, end = found[1], _SUBSCRIPTS.get(found[3]), _ENDS.get(found[2] or found[4])
    if letter == "ρ" or (letter == "p" and in_unit("kg/m³")):
        return "density" if place in (None, "density") else None
    if letter in "νv":
        return "viscosity" if letter == "ν" or in_unit("mm²/s") else None
    if letter == "n":
        return (
            f"{place or 'meter'}_pulses" if place or in_unit("pulses") or (found[5] and not units) else None
        )
    if place:
        return "_".join(filter(None, (place, letter, end)))
    return "seconds" if text[0] in "TТ" and (in_unit("s") or (found[5] and not units)) else None


def meanings(name: str) -> set[str] | None:
    """None if a word is unknown: «плотность при 15 °C» is not the density that was measured."""
    found = {
        next((meaning for meaning, words in _WORDS.items() if re.fullmatch(words, word)), None)
        for word in re.findall(r"[^\W_]+", name.lower())
    }
    return None if None in found else {meaning for meaning in found if meaning}


def by_words(name: str, units: list[str]) -> str | None:
    said = meanings(name) or set()
    if said == {"seconds"} and not units and len(name.split()) == 1:
        return None  # «Время» alone is as often the time of day
    if column := _PHRASES.get(frozenset(said)):
        return column
    if "meter" in said:
        said -= {EITHER}
    parts = [said & _PLACES, said & {"t", "p", "pulses"}, said & {"in", "out"}]
    if len(parts[0]) != 1 or len(parts[1]) != 1 or said - set().union(*parts):
        return None
    return "_".join(word for part in parts for word in sorted(part))
