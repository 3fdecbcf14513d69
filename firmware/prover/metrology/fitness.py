"""What a site alone tells of the verdict: standards too poor for the procedure, and dates.

It does not stay in a board's RAM; its findings do.
"""

from .fixed import Fixed
from .procedures import procedure_of
from .runs import sensor_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Finding, MetrologySite

_MONTHS = (
    "янв|jan фев|feb мар|mar апр|apr мая|май|may июн|jun июл|jul авг|aug сен|sep окт|oct ноя|nov дек|dec"
)
_DAYS_IN_MONTH = b"\x1f\x1c\x1f\x1e\x1f\x1e\x1f\x1f\x1e\x1f\x1e\x1f"


def _numbers_in(text: str) -> list[int]:
    """A month's name gives its number, negated."""
    spaced, digit = "", False
    for letter in text.lower():
        if "А" <= letter <= "Я":  # MicroPython changes the case of ASCII alone
            letter = chr(ord(letter) + 32)
        before, digit = digit, "0" <= letter <= "9"
        known = digit or "a" <= letter <= "z" or "а" <= letter <= "я"
        spaced += " " * (before != digit) + (letter if known else " ")
    numbers = []
    for word in spaced.split():
        months = [-at for at, stems in enumerate(_MONTHS.split(), 1) if word[:3] in stems.split("|")]
        numbers += [int(word)] if word.isdigit() else months
    return numbers


def day_of(text: str, exact: bool = False) -> int:
    """Days since 1970 of 31.05.2027, 2027-05-31 or «31» мая 2027 г., or of a span's end; else 0.

    Unless `exact`, a month or a year alone gives its first day: what had run out by then is out for certain.
    """
    numbers = _numbers_in(text)
    years = [at for at, number in enumerate(numbers) if number > 999]
    if years and not years[0]:
        numbers = numbers[years[-1] :][:3]
        numbers.reverse()
    elif years or len(numbers) < 5:  # with a year of two digits, more numbers may be a time of day
        numbers = numbers[: years[-1] + 1 if years else 4][-3:]
    if years and not exact:
        if len(numbers) == 3 and numbers[0] < 0 and numbers[1] < 0:  # a span of months
            numbers.pop(0)
        numbers = [1, 1][len(numbers) - 1 :] + numbers
    if len(numbers) != 3:
        return 0
    day, month, year = numbers
    day, month = (month, -day) if day < 0 else (day, abs(month))
    year += 2000 if year < 100 else 0
    if not (2000 <= year <= 2099 and 1 <= month <= 12):
        return 0
    leap = year % 4 == 0
    if not 1 <= day <= _DAYS_IN_MONTH[month - 1] + (leap and month == 2):
        return 0
    before = sum(_DAYS_IN_MONTH[: month - 1]) + (leap and month > 2)
    return (year - 1970) * 365 + (year - 1969) // 4 + before + day - 1


def poor_standards(site: "MetrologySite") -> "list[Finding]":
    """Of a site with a prover. The limits are those of each procedure's table of standards."""
    procedure, errors = procedure_of(site), site["errors"]
    worst = max(section["theta_total"] for section in site["prover"]["sections"])
    demands = [("prover_too_poor", "theta_total", worst, "0.05" if procedure.compact else "0.1")]
    if procedure.mass:
        demands.append(("densitometer_too_poor", "errors.density", errors["density"], "0.3"))
    if site["procedure"] == "volume-pipe-prover":
        demands.append(("computer_too_poor", "errors.computer", errors["computer"], "0.025"))
        for device in ("prover", "meter", "density"):
            key = device + "_t"
            if key in errors and sensor_of(site, device) == device:
                demands.append(("thermometer_too_poor", "errors." + key, errors[key], "0.2"))  # type: ignore
    # In metres of bore: a real stroke has a few and a round trip some tens, and litres make them thousands.
    prover = site["prover"]
    for section in prover["sections"]:
        length = section["volume"] * 1_273_240 / prover["diameter"] / prover["diameter"]  # 4/π, mm² to m²
        if length > (50 if prover["kind"] == "compact" else 2000):
            return [{"code": "prover_volume_absurd", "length": length.scaled(0)}]
    return [
        {"code": code, "key": key, "error": error, "limit": Fixed(limit)}
        for code, key, error, limit in demands
        if error > Fixed(limit)
    ]
