"""The steps that need no measuring: findings, software identity and certificates. Each gives its reasons."""

import datetime
import re

from ..files.values import date_text
from .result import SOFTWARE_ITEMS, Component, Json, Software


def reason(code: str, verdict: str, **facts: object) -> Json:
    return {"code": code, "verdict": verdict, **facts}


def finding_reasons(step: str, finding: Json) -> list[Json]:
    if "passed" not in finding:
        return [reason(f"{step}_not_made", "incomplete")]
    return [] if finding["passed"] else [reason(f"{step}_failed", "fail")]


def _comparable(item: str, text: str) -> str:
    """A name and a version must match to the letter; a checksum and an algorithm are spelled in many ways."""
    if item == "checksum":
        # Hex digits are often typed on a Russian layout, and a display may drop leading zeros.
        return re.sub(r"0[xх]|[\s:-]", "", text.lower().translate(str.maketrans("авсе", "abce"))).lstrip("0")
    return re.sub(r"[\s_-]", "", text.lower()) if item == "algorithm" else " ".join(text.split())


def compare_software(given: Json) -> Software:
    found, approved = given["found"], given["approved"]
    differs = [
        item for item in SOFTWARE_ITEMS if _comparable(item, found[item]) != _comparable(item, approved[item])
    ]
    return Software(given["device"], found, approved, differs)


def software_reasons(software: list[Software]) -> list[Json]:
    if not software:
        return [reason("no_software_listed", "incomplete")]
    return [
        reason(
            f"software_{item}_differs",
            "fail",
            device=each.device,
            found=each.found[item],
            approved=each.approved[item],
        )
        for each in software
        for item in each.differs
    ]


def judge_component(given: Json, date: datetime.date) -> Component:
    """A certificate holds on the day of its issue and on its last day."""
    issued, until = given.get("issued"), given.get("valid_until")
    valid = bool(given["certificate"]) and until is not None and (issued or date) <= date <= until
    fields: Json = given | {"issued": issued, "valid_until": until, "valid": valid}
    return Component(**fields)


def _certificate_reason(component: Component, date: datetime.date) -> Json:
    which = f"{component.name} {component.serial}".strip()
    if not component.certificate or component.valid_until is None:
        return reason("no_certificate", "fail", component=which)
    if component.issued and component.issued > date:
        return reason("certificate_too_new", "fail", component=which, date=date_text(component.issued))
    return reason("certificate_expired", "fail", component=which, date=date_text(component.valid_until))


def certificate_reasons(components: list[Component], date: datetime.date) -> list[Json]:
    return [_certificate_reason(component, date) for component in components if not component.valid]


def last_valid_day(date: datetime.date) -> datetime.date:
    """Twelve months on, less a day. Counted from the first of the month, for the 29th of February."""
    return date.replace(year=date.year + 1, day=1) + datetime.timedelta(date.day - 2)
