"""Protocols and charts, made when their link is followed: a link can give nothing that is out of date."""

import tempfile
from pathlib import Path
from urllib.parse import quote, urlencode

from fastapi.responses import PlainTextResponse, Response
from nicegui import app

from ..output import notes_to
from ..words import _, language
from .folder import safe_name
from .state import Console
from .widgets import link, row
from .wording import in_words, protocol_language

_TYPES = {"pdf": "application/pdf", "xlsx": "application/octet-stream"}


def _write(console: Console, kind: str, source: Path, sha256: str, out: Path, local: bool) -> str:
    """Gives the name to save it under."""
    from ..checks.check import run_check
    from ..forms import records
    from ..forms.draft import demand_saved
    from ..forms.station import verified
    from ..reports.check_protocol import write_check_protocol
    from ..reports.history import write_chart
    from ..reports.station import write_station_protocol

    folder = console.folder
    if kind == "proving":
        worked = records.worked(folder, source, sha256)
        worked.write(out, language() if local else protocol_language(worked.site))
        return _("Protocol {name}", name=worked.origin.number or source.parent.name)
    if kind == "history":
        write_chart(out, records.history_of(folder, source, console.is_rehearsal), language())
        return _("Control charts")
    if kind == "check":
        demand_saved(folder, source)
        write_check_protocol(out, run_check(source), language())
    else:
        write_station_protocol(out, verified(folder, source), language())
    return _("Protocol {name}", name=source.stem)


def add_papers(console: Console) -> None:
    @app.get("/paper/{kind}.{ending}")
    def paper(kind: str, ending: str, file: str, sha256: str = "", local: bool = False) -> Response:
        if ending not in _TYPES or kind not in ("proving", "history", "check", "station"):
            return Response(status_code=404)
        try:
            with (
                tempfile.TemporaryDirectory(dir=console.folder.private) as scratch,
                notes_to(lambda _note: None),
            ):
                out = Path(scratch, f"paper.{ending}")
                name = safe_name(
                    f"{_write(console, kind, console.folder.inside(file), sha256, out, local)}.{ending}"
                )
                data = out.read_bytes()
        except Exception as error:
            return PlainTextResponse(in_words(error), 409)
        how = "inline" if ending == "pdf" else "attachment"
        headers = {
            "Cache-Control": "no-store",
            "Content-Disposition": f"{how}; filename*=utf-8''{quote(name)}",
        }
        return Response(data, headers=headers, media_type=_TYPES[ending])


def paper_address(console: Console, kind: str, ending: str, source: Path, sha256: str = "") -> str:
    query = {"file": source.relative_to(console.folder.root).as_posix(), "sha256": sha256}
    return f"/paper/{kind}.{ending}?{urlencode(query)}"


def paper_links(
    console: Console,
    kind: str,
    source: Path,
    label: str,
    sha256: str = "",
    main: bool = True,
    foreign: bool = False,
) -> None:
    """A `foreign` paper is in another language than the console, and is offered in the console's too."""
    with row():
        pdf = link(label, paper_address(console, kind, "pdf", source, sha256), "picture_as_pdf", main)
        pdf.props("target=_blank")
        link("XLSX", paper_address(console, kind, "xlsx", source, sha256), "download").props("target=_blank")
        if foreign:
            address = paper_address(console, kind, "pdf", source, sha256) + "&local=true"
            link(_("In this language"), address, "picture_as_pdf").props("target=_blank")
