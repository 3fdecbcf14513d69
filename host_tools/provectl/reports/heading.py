"""What stands around a proving's tables: the heading, the marks, the identity and the signature lines."""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from prover import VERSION
from prover.hints import Site
from prover.metrology.hints import Finding
from prover.metrology.procedures import SUBJECTS, procedure_of
from prover.site.hints import ProtocolTable

from ..proving.findings import sentence
from ..records.hints import Result
from .document import Block, Cell, Document, Fields, Heading, Number, Paragraph, Part, Table
from .forms import FORMS
from .tables import number, text
from .wording import Wording

if TYPE_CHECKING:
    from ..records.provenance import Provenance

Line = list[tuple[str, Cell]]

BLANK = "________"
PARTIES = ("procedure place", "owner inn", "customer conditions")  # the lines that every form begins with


def document(parts: list[Part], words: Wording) -> Document:
    parts = [one for part in parts for one in (part, *part.annexes)]
    return Document(
        words.lang, parts, words("page"), words("plot_sheet"), continued_label=words("table_continued")
    )


def customer(given: Mapping[str, Any]) -> str:
    return ", ".join(filter(None, (given.get("customer"), given.get("customer_address"))))


def lines(given: Mapping[str, Any], words: Wording, *keys: str) -> list[Line]:
    """Each of `keys` names the one or two fields of a line."""
    given = {**given, "customer": customer(given)}
    return [[(words(key), given.get(key)) for key in line.split()] for line in keys]


def title(protocol: ProtocolTable | dict[str, str], words: Wording) -> str:
    return words("title", number=protocol.get("number") or BLANK)


def standing(provenance: "Provenance", result: Result) -> "Provenance":
    """A table that has been taken away from its record still says that its proving was open."""
    return replace(provenance, unfinished=provenance.unfinished or result.get("open", False))


def states(provenance: "Provenance") -> list[str]:
    found = {
        "simulated": provenance.simulated,
        "changed": provenance.changed,
        "not_from_board": not (provenance.changed or provenance.from_board),
        "unfinished": provenance.unfinished,
    }
    return [state for state, holds in found.items() if holds]


def marks(provenance: "Provenance", words: Wording) -> list[str]:
    return [words(state) for state in states(provenance)]


def field_label(key: str, site: Site, words: Wording) -> str:
    """Of a device, or of a key of [protocol]."""
    form = FORMS[site["procedure"]]
    if key in SUBJECTS[1:]:
        return words("reference_device", number=key[-1])
    if key == "line" and site["meter"]["role"] == "control":
        key = "line:control"
    return words(key, meter=form.meter, prover=form.prover)


def _device(device: str, site: Site, words: Wording) -> Line:
    protocol, label = site["protocol"], field_label(device, site, words)
    if device == "computer":
        return [(label, protocol.get("computer")), (words("serial"), protocol.get("computer_serial"))]
    if device in site:
        return [(label, site[device].get("name")), (words("serial"), site[device].get("serial"))]
    return [(label, protocol.get(device))]


def _devices(site: Site, result: Result, subject: str) -> list[str]:
    protocol = site["protocol"]
    used = sorted({run["subject"] for run in result["runs"] + result["excluded"]} - {"meter"})
    references = used if subject == "meter" else [subject]
    if references and protocol.get("references") and not any(protocol.get(one) for one in references):
        references = ["references"]
    if subject != "meter":
        return [*references, "prover", "densitometer", "computer"]
    devices = FORMS[site["procedure"]].devices
    return [one for device in devices for one in (references if device == "references" else [device])]


def heading(
    site: Site, result: Result, words: Wording, subject: str = "meter", passes: int | None = None
) -> Fields:
    """`passes` are those of a compact prover in each run."""
    protocol, liquid = site["protocol"], site["liquid"]
    cited = protocol.get("procedure") or words(f"procedure:{site['procedure']}")
    found = lines({**protocol, "procedure": cited}, words, *PARTIES, "station")
    found[-1] += [(field_label("line", site, words), protocol.get("line") or result.get("line"))]
    found += [_device(device, site, words) for device in _devices(site, result, subject)]
    found += lines(protocol, words, "computer_certificate board_certificate")
    kind = words(f"liquid:{liquid['kind']}") if "kind" in liquid else None
    last: Line = [(words("liquid"), liquid.get("name") or kind)]
    if site["procedure"] == "volume-pipe-prover":
        last.append((words("viscosity"), number(result.get("viscosity", {}).get("mean"), "viscosity")))
    if site["prover"].get("kind") == "compact":
        last.append((words("passes"), Number.whole(passes) if passes else None))
    if subject == "meter" and "range_min" in (meter := site["meter"]):
        least, most = (text(meter.get(end), "given", words) for end in ("range_min", "range_max"))
        unit = words.symbols("т/ч" if procedure_of(site).mass else "м³/ч")
        last.append((words("working_range"), words("from_to", least=least, most=most, unit=unit)))
    return Fields([*found, *(last[at : at + 2] for at in range(0, len(last), 2))])


def certificates(site: Site, words: Wording) -> list[Table]:
    rows = [
        [one.get("name"), one.get("number") or None, words.typed_date(one.get("valid_until", ""))]
        for one in site.get("certificates", ())
    ]
    heads = [words(head) for head in ("component", "certificate", "valid_until")]
    return [Table(words("certificates"), heads, rows, prose=[0, 1])] if rows else []


def warnings(found: list[Finding], words: Wording) -> list[Block]:
    sentences = [Paragraph(sentence(warning, words.lang)) for warning in found]
    return [Heading(words("warnings")), *sentences] if found else []


def moment(seconds: int | None, words: Wording) -> str:
    if seconds is None:
        return "?"
    when = datetime.datetime.fromtimestamp(seconds, datetime.UTC)
    return f"{words.date(when.date())} {when:%H:%M}"


def identity(provenance: "Provenance", words: Wording) -> list[Heading | Fields]:
    """Changed files get no record's hash: it would lend them a standing that they have lost."""
    lines: list[Line]
    if (found := provenance.identity) and provenance.from_board:

        def item(label: str, *keys: str, joint: str = ", ") -> tuple[str, Cell]:
            return words(label), joint.join(str(found.get(key, "–")) for key in keys)

        times = " – ".join(moment(seconds, words) for seconds in (provenance.started, provenance.finished))
        seal = words(f"seal:{bool(found.get('sealed'))}")
        kind = found.get("board", "–")
        kind = words(f"board:{kind}") if kind in ("virtual", "pico") else kind
        lines = [
            [item("firmware", "name", "version"), (words("board"), f"{kind}, {found.get('serial', '–')}")],
            [item("crc", "crc32", "crc16", joint="; "), item("metrology_crc32", "metrology_crc32")],
            [item("sha256", "sha256")],
            [item("settings_crc32", "settings_crc32"), (words("seal"), seal)],
            *([[item("board_line", "line")]] if found.get("line") else []),
            [(words("record"), str(provenance.number)), (words("times"), times)],
            [(words("record_hash"), provenance.record_hash)],
        ]
    else:
        lines = [[(words("record_hash"), words("no_record"))]]
    return [Heading(words("identity")), Fields([*lines, [(words("host"), f"provectl {VERSION}")]])]


def signature(protocol: ProtocolTable | dict[str, str], date: str | None, words: Wording) -> Fields:
    return Fields(
        [
            [(words("position"), protocol.get("position")), (words("verifier"), protocol.get("verifier"))],
            [(words("date"), date), (words("signature"), None)],
        ]
    )


def proving_date(site: Site, provenance: "Provenance", words: Wording) -> str | None:
    """The site file's, or else the day on which the board finished, in this computer's time zone."""
    if date := site["protocol"].get("date"):
        return date
    if provenance.from_board and provenance.finished is not None:
        return words.date(datetime.date.fromtimestamp(provenance.finished))
    return None
