"""The station's protocol, with its channels' protocols and its checks as annexes."""

import datetime
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..proving.findings import sentence
from ..station.result import SOFTWARE_ITEMS, Channel, Proving, StationResult
from . import heading
from .check_protocol import channel_lines, signed_check
from .checks import judged, judged_sentence
from .document import Block, Cell, Closing, Document, Fields, Heading, Number, Paragraph, Part, Table
from .proving import proving_part
from .tables import limit_text, number, text
from .wording import Wording
from .writing import check_target, write_document

Json = dict[str, Any]

_UNITS = {"t/h": "т/ч", "m3/h": "м³/ч", "kg/m3": "кг/м³", "mPa·s": "мПа·с", "MPa": "МПа"}
_INHERITED = "place owner inn verifier position computer_certificate board_certificate"


def unit_text(unit: str, words: Wording) -> str:
    known = _UNITS.get(unit.replace("³", "3"), unit)
    return words.symbols(known) if known in _UNITS.values() else unit


def range_text(channel: Channel, words: Wording) -> str | None:
    if not (found := channel.range):
        return None
    quantity = "flow" if channel.proving else "given"
    least, most = (text(end, quantity, words) for end in (found.least, found.most))
    return words("from_to", least=least, most=most, unit=unit_text(found.unit, words))


class _Station:
    """Each step that has more to show than its verdict is a method of the same name."""

    def __init__(self, result: StationResult, words: Wording) -> None:
        self.result, self.words = result, words
        self.signature = heading.signature(result.protocol, words.date(result.date), words)
        self.annexes: list[Part] = []
        self.remarks: list[str] = []  # what the annexes are marked with, for the page that is signed
        self._numbers = itertools.count(1)

    def _table(self, name: str, heads: str, rows: Sequence[Sequence[Cell]], prose: Sequence[int]) -> Table:
        label = str(next(self._numbers))
        caption = self.words("table", number=label, name=name)
        return Table(caption, [self.words(head) for head in heads.split()], rows, prose=prose, number=label)

    def _date(self, day: datetime.date | None) -> str | None:
        return day and self.words.date(day)

    def heading(self) -> Fields:
        given = self.result.station | self.result.protocol | {"station_name": self.result.station["name"]}
        keys = ("station_name serial", "manufacturer registry", *heading.PARTIES, "standards")
        return Fields(heading.lines(given, self.words, *keys, "computer_certificate board_certificate"))

    def steps(self) -> Iterator[Block]:
        words = self.words
        for at, step in enumerate(self.result.steps, 1):
            yield Heading(f"{at}. {words(f'step:{step.name}')}: {words(f'verdict:{step.verdict}')}")
            if step.note and step.verdict != "not_reached":
                yield Paragraph(step.note)
            if hasattr(self, step.name):
                yield from getattr(self, step.name)()

    def software(self) -> Iterator[Block]:
        words = self.words
        for each in self.result.software:
            rows = [
                [
                    words(f"software:{item}"),
                    each.found[item],
                    each.approved[item],
                    words(f"answer:{item not in each.differs}"),
                ]
                for item in SOFTWARE_ITEMS
            ]
            heads = "software_item software_found software_approved software_matches"
            yield self._table(words("software", device=each.device), heads, rows, [0, 1, 2])

    def certificates(self) -> Iterator[Block]:
        rows = [
            [
                *(given or None for given in (each.name, each.registry, each.serial, each.certificate)),
                self._date(each.issued),
                self._date(each.valid_until),
                self.words(f"answer:{each.valid}"),
            ]
            for each in self.result.components
        ]
        if rows:
            heads = "component registry serial certificate issued valid_until valid"
            yield self._table(self.words("components"), heads, rows, [0, 1, 2, 3])

    def channels(self) -> Iterator[Block]:
        if rows := [self._channel(channel) for channel in self.result.channels]:
            heads = "channel channel_name primary secondary channel_range method error limit unit result"
            yield self._table(self.words("channels"), heads, rows, [0, 1, 2, 3, 4, 5])

    def _channel(self, channel: Channel) -> list[Cell]:
        words, measured = self.words, channel.check
        if channel.proving:
            self._attach_proving(channel, channel.proving)
            whole = channel.proving.result.get("range")
            measured = whole and {"error": whole["delta"], "limit": whole["limit"]}
        elif channel.check:
            self._attach_check(channel.check, channel)
        method = "annex" if channel.proving or channel.check else channel.method
        figures: list[Cell] = [None, None, None]
        if measured:
            error, limit, unit = judged(measured)
            figures = [number(error, "error", limit=limit), Number.given(limit, 2), words.symbols(unit)]
        names = [
            given or None for given in (channel.id, channel.name, channel.serial, channel.secondary_serial)
        ]
        return [
            *names,
            range_text(channel, words),
            words(f"method:{method}", number=len(self.annexes)),
            *figures,
            words(f"verdict:{channel.verdict}"),
        ]

    def gross_mass(self) -> Iterator[Block]:
        if gross := self.result.gross_mass:
            basis = self.words(f"basis:{gross['basis']}", limit=limit_text(gross["limit"], self.words))
            yield Paragraph(
                basis if gross["basis"] == "channels" else f"{judged_sentence(gross, self.words)} {basis}"
            )

    def net_mass(self) -> Iterator[Block]:
        if check := self.result.net_mass:
            self._attach_check(check, None)
            yield Paragraph(
                f"{judged_sentence(check, self.words)} {self.words('see_annex', number=len(self.annexes))}"
            )

    def _attach(self, part: Part, channel: Channel | None) -> None:
        """A reference meter's protocol is numbered under that of its proving."""
        words, at = self.words, len(self.annexes) + 1
        for under, one in enumerate([part, *part.annexes]):
            label = f"{at}.{under}" if under else at
            one.sheet = words("annex", number=label)
            one.title = words(
                "annex_of", number=label, protocol=self.result.protocol["number"] or heading.BLANK
            )
            if channel:
                one.title += f". {words('annex_channel', channel=channel.id)}"
        # Good in itself, but too old, say, or of another meter.
        if channel and channel.verdict != "pass":
            own = channel.proving.result if channel.proving else channel.check
            if own and own["verdict"] == "pass":
                part.marks.append(words("annex_refused"))
        self.annexes.append(part)

    def _attach_proving(self, channel: Channel, proving: Proving) -> None:
        """What the channel's own site file leaves out of its heading comes from the station's."""
        result, site, origin, words = (
            self.result,
            proving.site.copy(),
            heading.standing(proving.provenance, proving.result),
            self.words,
        )
        inherited: Any = {key: result.protocol.get(key, "") for key in _INHERITED.split()} | {
            "station": result.station["name"],
            "computer_serial": channel.secondary_serial,
            "customer": heading.customer(result.protocol),
            "procedure": result.protocol["procedure"],
        }
        if not heading.proving_date(site, origin, words):
            inherited["date"] = words.date(channel.date or result.date)
        site["protocol"] = inherited | site["protocol"]
        if channel.procedure:
            site["protocol"]["procedure"] = channel.procedure
        site["meter"] = {"serial": channel.serial, **site["meter"]}
        part = proving_part(site, proving.runs, proving.result, origin, words)
        if heading.BLANK not in part.title:
            part.subtitle = f"{part.title}. {part.subtitle}"
        self._attach(part, channel)
        if states := heading.states(origin) + ["amended"] * bool(origin.amendments):
            said = "; ".join(words(f"annex:{state}") for state in states)
            self.remarks.append(
                words("annex_remark", number=len(self.annexes), channel=channel.id, remark=said)
            )

    def _attach_check(self, check: Json, channel: Channel | None) -> None:
        """The check's own heading holds where it has one: it may be of another day, and another's work."""
        words, own = self.words, {key: value for key, value in check.get("protocol", {}).items() if value}
        given = self.result.protocol | own
        if channel:
            named = {"channel": channel.id, "name": channel.name, "procedure": channel.procedure}
            named |= {"serial": channel.serial, "secondary_serial": channel.secondary_serial}
            given |= {key: value for key, value in named.items() if value}
        lines = heading.lines(
            given, words, "procedure", *(key for key in ("standards", "conditions") if key in own)
        )
        if channel:
            lines += channel_lines(given, words)
        signature = heading.signature(given, words.date(check.get("date") or self.result.date), words)
        blocks = signed_check(check, lines, signature, words)
        self._attach(Part("", "", words(f"check:{check['check']}"), blocks), channel)

    def conclusion(self) -> list[Paragraph]:
        words, result = self.words, self.result
        kind = "station" if not result.partial else "partial" if len(result.only) > 1 else "single"
        kind = kind if result.verdict in ("pass", "fail") else "open"
        lines = [words(f"{kind}:{result.verdict}", channels=", ".join(result.only))]
        if result.stopped_at:
            lines.append(words("stopped", step=words(f"step:{result.stopped_at}")))
        lines += [sentence(reason, words.lang) for reason in result.reasons]
        if flows := result.flow_range:
            least, most = (text(flow, "flow", words) for flow in (flows.least, flows.most))
            lines.append(words("flow_range", least=least, most=most, unit=unit_text(flows.unit, words)))
        if result.partial and result.verdict == "pass":
            ranges = [(one.id, range_text(one, words) or heading.BLANK * 2) for one in result.channels]
            lines += [words("verified_range", channel=name, range=found) for name, found in ranges]
        if result.valid_until:
            lines.append(words("holds", date=words.date(result.valid_until)))
        return [Paragraph(line, strong=at == 0) for at, line in enumerate(lines)]


def station_document(result: StationResult, lang: str = "ru") -> Document:
    words = Wording(lang)
    station = _Station(result, words)
    blocks = [station.heading(), Heading(words("results")), *station.steps()]
    concluded = station.conclusion() + [Paragraph(remark, strong=True) for remark in station.remarks]
    blocks += [*heading.warnings(result.warnings, words), Closing(concluded, station.signature)]
    about = words(f"station_about:{result.liquid}" if result.liquid else "station_about")
    if result.partial:
        about += ". " + words("station_partial", channels=", ".join(result.only))
    own = Part(words("sheet"), heading.title(result.protocol, words), about, blocks)
    document = heading.document([own, *station.annexes], words)
    # A long conclusion may run over pages, and the signature must not part from these.
    origins = [channel.proving.provenance for channel in result.channels if channel.proving]
    if not all(origin.from_board for origin in origins):
        own.marks.append(words("annexes_not_from_board"))
    # One simulated channel makes the whole verification a rehearsal.
    for part in document.parts:
        if result.simulated and words("simulated") not in part.marks:
            part.marks.insert(0, words("simulated"))
    return document


def write_station_protocol(out: Path, result: StationResult, lang: str = "ru") -> None:
    """`out` ends in .pdf or .xlsx."""
    check_target(Path(out), result.sources)
    write_document(Path(out), station_document(result, lang))
