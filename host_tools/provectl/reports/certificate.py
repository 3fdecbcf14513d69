"""A station's certificate, with its reverse side and its list of parts; or its notice of unfitness.

The face has the items of МП 1240-14-2021, 11.6; the reverse and the list, those of МП 1267-14-2021, 11.2.
"""

import itertools
from collections.abc import Iterator, Sequence

from ..proving.findings import sentence
from ..station.result import Channel, StationResult
from . import columns, heading, statements
from .checks import judged
from .document import Block, Cell, Closing, Document, Fields, Heading, Paragraph, Part, Table
from .station import range_text
from .tables import Tables, limit_text
from .wording import Wording

_ERROR_KINDS = {"density": "absolute", "temperature": "absolute", "viscosity": "reduced"}
_RESTRICTIONS = ("channel_beyond_range", "channel_not_recent", "no_approved_range")


def _joined(*items: object, joint: str = ", ") -> str:
    return joint.join(str(item) for item in items if item)


class _Paper:
    def __init__(self, result: StationResult, words: Wording) -> None:
        self.result, self.words, self.given = result, words, result.registry
        self.passed = result.verdict == "pass"
        # A specimen must not be mistaken for the paper whose number it would bear.
        self.number = "" if result.simulated else self.given["number"]
        self._tables = itertools.count(1)

    def _fields(self, lines: dict[str, Cell]) -> Fields:
        """An empty value is a line to fill in by hand."""
        return Fields([[(self.words(label), value or None)] for label, value in lines.items()])

    def _table(self, name: str, heads: str, rows: Sequence[Sequence[Cell]]) -> Table:
        label, named = str(next(self._tables)), [self.words(head) for head in heads.split()]
        caption = self.words("table", number=label, name=self.words(name))
        filled = [[cell or None for cell in row] for row in rows]
        return Table(caption, named, filled, prose=range(len(named)), number=label)

    def _standards(self) -> str:
        given, words = self.given, self.words
        instruments = [
            _joined(
                it["type"], words("with_serial", serial=it["serial"]) if it["serial"] else it["inventory"]
            )
            for it in given["mis"]
        ]
        method = "method" in given and words(f"paper:method:{given['method']}")
        standards = self.result.protocol["standards"]
        return _joined(standards, *given["mieta"], *given["uve"], *instruments, method, joint="; ")

    def _conditions(self) -> str:
        given, names = self.given, ("temperature", "pressure", "humidity")
        found = [self.words(f"paper:{name}", value=given[name]) for name in names if given[name]]
        return _joined(*found or [self.result.protocol["conditions"]], given["other"], joint="; ")

    def _particulars(self) -> Fields:
        result, given, words = self.result, self.given, self.words
        station, protocol = result.station, result.protocol
        lines: dict[str, Cell] = {
            "paper:organisation": given["organisation"],
            "paper:accreditation": given["accreditation"],
            "paper:instrument": station["name"],
            "paper:modification": given["modification"],
            "paper:type_number": station["registry"],
        }
        lines |= (
            {"serial": station["serial"]} if station["serial"] else {"paper:inventory": given["inventory"]}
        )
        lines |= {"paper:year": given["year"]} if given["year"] else {}
        lines |= {"paper:structure": words("paper:see_list")} if self.passed else {}
        inn = protocol["inn"] and f"{words('inn')} {protocol['inn']}"
        scope = _joined(*statements.scope(result, words), joint="; ")
        lines |= {
            "owner": _joined(protocol["owner"], inn),
            "paper:kind": words(f"paper:kind:{given['kind']}") if "kind" in given else None,
            "paper:scope": words("paper:only", channels=scope) if result.partial else words("paper:whole"),
            "procedure": protocol["procedure"],
            "paper:standards": self._standards(),
            "paper:conditions": self._conditions(),
            "number": protocol["number"],
            "paper:record": given["record"],
        }
        return self._fields(lines)

    def _conclusion(self) -> Iterator[Paragraph]:
        result, words = self.result, self.words
        # Of some channels, only those that failed are unfit (МП 1240-14-2021, 11.6.3).
        failed = [each["channel"] for each in result.reasons if "channel" in each]
        channels = ", ".join(dict.fromkeys(failed or result.only))
        extent = "partial" if result.partial else "station"
        yield Paragraph(words(f"paper:{extent}:{result.verdict}", channels=channels), strong=True)
        if result.valid_until:
            yield Paragraph(words("paper:holds", date=words.date(result.valid_until)), strong=True)
        else:
            yield Paragraph(words("paper:causes"))
            yield from map(Paragraph, statements.causes(result, words))
            if not result.partial:
                yield Paragraph(words("paper:barred"))
        if any(self._remarks()):
            yield Paragraph(words("paper:see_remarks"))

    def _signatures(self) -> Fields:
        given, protocol, words = self.given, self.result.protocol, self.words
        date: heading.Line = [(words("date"), words.date(self.result.date))]
        if self.result.simulated:
            return Fields([date])
        signers = {
            "paper:head": _joined(given["head_position"], given["head"]),
            "paper:verifier": _joined(protocol["position"], protocol["verifier"]),
        }
        lines: list[heading.Line] = [
            [(words(label), name or None), (words("signature"), None)] for label, name in signers.items()
        ]
        lines.append(date)
        if self.passed:  # last, with room under it for the mark
            cipher = given["cipher"] and words("paper:cipher", value=given["cipher"])
            sticker = given["sticker"] and words("paper:sticker", value=given["sticker"])
            lines.append(
                [(words("paper:mark"), _joined(cipher, sticker) or None), (words("paper:stamp"), None)]
            )
        return Fields(lines)

    def _remarks(self) -> Iterator[str]:
        result, words = self.result, self.words
        for channel in result.channels:
            if proving := channel.proving:
                origin = heading.standing(proving.provenance, proving.result)
                if states := heading.states(origin) + ["amended"] * bool(origin.amendments):
                    said = "; ".join(words(f"annex:{state}") for state in states)
                    yield f"{words('annex_channel', channel=channel.id)}: {said}."
        if self.passed:
            yield from (sentence(it, words.lang) for it in result.warnings if it["code"] in _RESTRICTIONS)

    def _remark_blocks(self) -> list[Block]:
        remarks = [Paragraph(remark) for remark in self._remarks()]
        return [Heading(self.words("paper:remarks")), *remarks] if remarks else []

    def face(self) -> Part:
        result, words = self.result, self.words
        title = words(f"paper:title:{result.verdict}", number=self.number or heading.BLANK)
        about = words(f"station_about:{result.liquid}" if result.liquid else "station_about")
        if result.partial:
            about += ". " + words("station_partial", channels=", ".join(result.only))
        blocks = [self._particulars(), Closing(list(self._conclusion()), self._signatures())]
        return Part("", title, about, blocks + ([] if self.passed else self._remark_blocks()))

    def _limit(self, channel: Channel) -> str:
        words = self.words
        if channel.check:
            _error, limit, unit = judged(channel.check)
            kind = _ERROR_KINDS.get(channel.check["check"], "relative")
        elif channel.proving and (whole := channel.proving.result.get("range")):
            limit, unit, kind = whole["limit"], "%", "relative"
        else:
            return channel.limit or words("paper:as_approved")
        return words(f"paper:{kind}", limit=limit_text(limit, words), unit=words.symbols(unit))

    def _factors(self) -> Iterator[Block]:
        words = self.words
        for channel in self.result.channels:
            if channel.proving and (enter := channel.proving.result.get("enter")):
                name = f"{words('annex_channel', channel=channel.id)}. {words('enter:' + enter['where'])}"
                tables, label = Tables(channel.proving.site, words), str(next(self._tables))
                if "points" in enter:
                    yield from tables.fill(
                        label, name, "point flow frequency factor", columns.POINTS, enter["points"]
                    )
                else:
                    yield from tables.fill(label, name, "factor", columns.RANGE, [enter])

    def reverse(self) -> Part:
        result, words = self.result, self.words
        lines = statements.flow_range(result, words) if result.flow_range else []
        for name in ("gross_mass", "net_mass"):
            if mass := getattr(result, name):
                lines.append(words(f"paper:{name}", limit=limit_text(mass["limit"], words)))
        rows = [
            [each.id, each.name, range_text(each, words) or heading.BLANK, self._limit(each)]
            for each in result.channels
        ]
        blocks: list[Block] = [
            *map(Paragraph, lines),
            self._table("channels", "channel channel_name channel_range paper:limits", rows),
            *self._factors(),
        ]
        marks: dict[str, Cell] = {
            f"paper:{name}": words(f"answer:{self.given[name]}") if name in self.given else None
            for name in ("mark_in_passport", "mark_on_instrument")
        }
        if self.given["seals"] or any(channel.proving for channel in result.channels):
            marks["paper:seals"] = self.given["seals"]
        blocks += [self._fields(marks), *self._remark_blocks(), Paragraph(words("paper:attached"))]
        return Part(
            "", words("paper:reverse", number=self.number or heading.BLANK), words("paper:figures"), blocks
        )

    def parts_list(self) -> Part:
        result, words = self.result, self.words

        def serving(channel: Channel) -> str:
            own = [each for each in result.components if channel.id in each.channels]
            return _joined(*(statements.named(each, words) for each in own), joint="; ")

        channels = [[it.id, it.name, it.serial, it.secondary_serial, serving(it)] for it in result.channels]
        components = [
            [it.name, it.registry, it.serial, it.certificate, it.valid_until and words.date(it.valid_until)]
            for it in result.components
        ]
        blocks: list[Block] = [
            self._table("channels", "channel channel_name primary secondary paper:components", channels),
            self._table("components", "component registry serial certificate valid_until", components),
        ]
        return Part(
            "", words("paper:annex", number=self.number or heading.BLANK), words("paper:list"), blocks
        )


def paper_document(result: StationResult, lang: str = "ru") -> Document:
    """Of a pass or a fail to which `issuing.objections` has nothing to say."""
    words = Wording(lang)
    paper = _Paper(result, words)
    parts = [paper.face(), paper.reverse(), paper.parts_list()] if paper.passed else [paper.face()]
    for part in parts:
        part.upright = True
        if result.simulated:
            part.marks += [words("simulated"), words("paper:specimen")]
    return heading.document(parts, words)
