"""Writes what ends a station's verification, and leaves nothing beside it that says otherwise."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import BadInput
from ..files.saving import InUse, all_or_none, read_back, remove, save
from ..station.issuing import CONCLUSIVE, cautions, objections
from ..station.registry_faults import paper_faults, registry_faults
from ..station.result import StationResult
from ..words import _
from .certificate import paper_document
from .pdf import pdf_bytes
from .registry import MOST_BYTES, Entry, gist_of, read_gist
from .station import station_document, write_station_protocol

PROTOCOL = "station-protocol.pdf"  # a folder of records has a protocol.pdf of its own
EARLIER = "earlier"
_PAPERS = {"pass": "certificate", "fail": "notice"}
_SPECIMEN = "specimen"
_BY_HAND = ("number", "organisation", "accreditation", "kind", "modification", "head")


@dataclass
class Written:
    files: list[Path]
    warnings: list[str]
    paper: str | None = None  # certificate, notice or specimen


def outdated(folder: Path, result: StationResult) -> list[Path]:
    """The papers of another verdict there, and this station's registry files of another verdict or date."""
    folder, due = Path(folder), None if objections(result) else _PAPERS[result.verdict]
    papers = [folder / f"{name}.pdf" for name in _PAPERS.values() if name != due]
    found, now = [path for path in papers if path.is_file()], gist_of(result)
    for path in sorted(folder.glob("*.[xX][mM][lL]")):
        with contextlib.suppress(OSError, InUse):
            then = path.is_file() and path.stat().st_size <= MOST_BYTES and read_gist(read_back(path))
            if then and then.station == now.station and not (due and then.outcome == now.outcome):
                found.append(path)
    return found


def outdated_warnings(paths: Iterable[Path]) -> list[str]:
    return [
        _(
            "{file} is from an earlier run, not of this result. Do not issue or upload it for this one.",
            file=path,
        )
        for path in paths
    ]


def _refusal(headline: str, result: StationResult, faults: list[str], left: Iterable[Path]) -> BadInput:
    lines = [*faults, *outdated_warnings(dict.fromkeys(path for path in left if path.is_file()))]
    return BadInput("\n  ".join([f"{result.sources[0].name}: {headline}", *lines]))


def _free_name(path: Path) -> Path:
    names = (path.parent / EARLIER / f"{path.stem}-{at}{path.suffix}" for at in itertools.count(1))
    return next(name for name in names if not name.exists())


def _replace(new: dict[Path, bytes], old: Iterable[Path], result: StationResult) -> list[str]:
    """All or nothing. A file that gives way may have been signed or uploaded, so it is kept."""
    for path in new:
        if path.resolve() in result.sources:
            raise BadInput(
                _("{file}: the station's result is read from this file; give another name", file=path)
            )
    there = [path for path in dict.fromkeys([*new, *old]) if path.is_file()]
    kept = {path: _free_name(path) for path in there if read_back(path) != new.get(path)}
    with all_or_none(list(dict.fromkeys([*new, *kept, *kept.values()]))):
        for path, place in kept.items():
            save(place, read_back(path))
            if path not in new:
                remove(path)
        for path, data in new.items():
            save(path, data)
    return [
        _("The earlier {file} is moved to {place}.", file=path.name, place=to) for path, to in kept.items()
    ]


def _left_blank(result: StationResult) -> list[str]:
    blank = [f"registry.{name}" for name in _BY_HAND if not result.registry.get(name)]
    blank += [f"protocol.{name}" for name in ("number", "owner", "verifier") if not result.protocol[name]]
    if result.verdict == "pass":
        unranged = [channel.id for channel in result.channels if not channel.range]
        blank += [_("the range of channel {channel}", channel=name) for name in unranged]
    return blank


def write_papers(folder: Path, result: StationResult, lang: str = "ru") -> Written:
    """The protocol, with a certificate for a pass, a notice for a fail, or a specimen if it was simulated."""
    folder = Path(folder)
    paper = (
        (_SPECIMEN if result.simulated else _PAPERS[result.verdict]) if result.verdict in CONCLUSIVE else None
    )
    real = [folder / f"{name}.pdf" for name in _PAPERS.values()]
    if paper and (faults := objections(result, specimen=True) + paper_faults(result)):
        raise _refusal(_("no paper is written:"), result, faults, [*real, *outdated(folder, result)])
    if result.simulated and (issued := [path for path in real if path.is_file()]):
        raise BadInput(_("{file} is a real paper; write a simulated one to another folder", file=issued[0]))
    new = {folder / PROTOCOL: pdf_bytes(station_document(result, lang))}
    if paper:
        new[folder / f"{paper}.pdf"] = pdf_bytes(paper_document(result, lang))
    warnings = _replace(new, [*outdated(folder, result), folder / f"{_SPECIMEN}.pdf"], result)
    if not paper:
        warnings.append(
            _("The verification has no result yet, so there is neither a certificate nor a notice.")
        )
    elif paper == _SPECIMEN:
        warnings.append(_("A proving was simulated, so the paper is only a specimen, with no legal force."))
    else:
        warnings += cautions(result)
        if blank := _left_blank(result):
            warnings.append(_("Left blank, to fill in by hand: {keys}.", keys=", ".join(blank)))
    return Written(list(new), warnings, paper)


def write_registry_file(
    out: Path, result: StationResult, sticker: bool = True, embed_pdf: bool = False, lang: str = "ru"
) -> Written:
    """The file for ФГИС «Аршин». `lang` is that of the embedded protocol; the file itself is in Russian."""
    out = Path(out)

    def refusal(faults: list[str]) -> BadInput:
        left = [out, *outdated(out.parent, result)]
        return _refusal(_("the registry's file is not written:"), result, faults, left)

    if faults := objections(result) + registry_faults(result, sticker):
        raise refusal(faults)
    entry = Entry(result, sticker)
    data = entry.xml(pdf_bytes(station_document(result, lang)) if embed_pdf else None)
    if len(data) > MOST_BYTES:
        fault = _(
            "its size would be {found} bytes; the portal takes {most}. Leave out --embed-pdf: a PDF grows "
            "by a third in the file.",
            found=len(data),
            most=MOST_BYTES,
        )
        raise refusal([fault])
    warnings = [*_replace({out: data}, (), result), *entry.warnings, *cautions(result)]
    if not sticker and result.verdict == "pass":
        warnings.append(
            _("Without a sticker's number the file fails the schema of 2022, and the portal may reject it.")
        )
        if result.registry["sticker"]:
            warnings.append(_("registry.sticker is given, and --no-sticker has left it out."))
    warnings += outdated_warnings(outdated(out.parent, result))
    warnings.append(_("No file from provectl has been tried on the portal. Check there what it has read."))
    return Written([out], warnings)


def write_all(
    result: StationResult,
    out: Path | None,
    folder: Path | None,
    lang: str = "ru",
    sticker: bool = True,
    embed_pdf: bool = False,
) -> Iterator[Written]:
    """`out` is a protocol or the registry's file, and `folder` is for the papers."""
    if out and out.suffix.lower() not in (".pdf", ".xlsx", ".xml"):
        found = out.suffix or _("no extension")
        raise BadInput(
            _(
                "{file}: found {found}, expected a name that ends in .pdf, .xlsx or .xml",
                file=out,
                found=found,
            )
        )
    # The papers come first, so that a refusal of the registry's file leaves no outdated paper in place.
    if folder:
        yield write_papers(folder, result, lang)
    if out and out.suffix.lower() == ".xml":
        yield write_registry_file(out, result, sticker, embed_pdf, lang)
    elif out:
        write_station_protocol(out, result, lang)
        warnings = outdated_warnings(path for path in outdated(out.parent, result) if path != out)
        if out.stem.lower() in _PAPERS.values():
            warnings.append(_("{file}: -o writes the protocol; for this paper, give --papers DIR", file=out))
        yield Written([out], warnings)
