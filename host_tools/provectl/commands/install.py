"""image, flash and selftest: getting the firmware onto a board, and trying its inputs."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from ..output import note, print_json
from ..words import _
from .options import AsJson, Port


def image(
    micropython: Annotated[
        Path,
        typer.Option(metavar="FILE", help=_("MicroPython for the Pico (RPI_PICO-….uf2), 1.25 or later.")),
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help=_("The file to write."))] = Path(
        "open-prover.uf2"
    ),
    as_json: AsJson = False,
) -> None:
    """Make one UF2 file for a new board. Dropping it on a board erases its settings and records."""
    from ..bundle.build import build_firmware
    from ..errors import BadInput
    from ..files.saving import save
    from ..install.approval import checksums
    from ..install.image import build_image

    if out.exists() and out.samefile(micropython):
        raise BadInput(
            _("--out: found {file}, which is the MicroPython file; expected another name", file=out)
        )
    build = build_firmware()
    save(out, build_image(micropython, build))
    note(
        _(
            "warning: this image erases a board's settings and records; "
            "`provectl flash` updates and keeps them"
        )
    )
    if as_json:
        print_json({"image": str(out), "erases_records": True, **checksums(build)})
    else:
        print(_("Wrote {file}, firmware CRC-32 {crc32}.", file=out, crc32=checksums(build)["crc32"]))
        print(_("Hold BOOTSEL while you plug the Pico in, and copy the file to the drive RPI-RP2."))


def flash(
    port: Port = None,
    force: Annotated[
        bool, typer.Option("--force", help=_("Delete another program found on the board."))
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Install or update the firmware over the serial port. Settings and records are kept."""
    from ..install import flash as flashing

    done = flashing.flash(port, force, note)
    if as_json:
        print_json(dataclasses.asdict(done))
        return
    for path in done.removed:
        note(_("removed {file}", file=path))
    if done.written:
        print(_("The board now runs {name} {version}, CRC-32 {crc32}.", **done.identity))
    else:
        print(_("The board already ran {name} {version}, CRC-32 {crc32}.", **done.identity))


def _show_selftest(result: dict[str, Any]) -> None:
    from ..views.board import selftest_sheet

    sheet = selftest_sheet(result)
    for cells in (sheet.heads, *sheet.rows):
        print("{:<7}{:>7}{:>7}{:>13}{:>12}{:>10}  {}".format(*cells))
    print(sheet.title)


def selftest(
    port: Port = None,
    inputs: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help=_("Only these, such as pulse1,det1. Default: all eight.")),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Send known pulses from GP19 over jumper wires to the inputs, and show each input's error."""
    from ..client import connect
    from ..install.selftest import choose_inputs, judge

    chosen = choose_inputs(inputs)
    with connect(port) as client:
        result = judge(client.call("selftest"), chosen) | {"simulated": client.identify()["simulated"]}
    if as_json:
        print_json(result)
    else:
        _show_selftest(result)
    if silent := [found["input"] for found in result["inputs"] if found["status"] == "no_signal"]:
        note(
            _(
                "No signal on {inputs}: take the field wiring off, and join GP19 to each input.",
                inputs=", ".join(silent),
            )
        )
    raise typer.Exit(0 if result["passed"] else 1)


def register(app: typer.Typer) -> None:
    for command in (image, flash, selftest):
        app.command()(command)
