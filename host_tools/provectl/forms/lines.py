"""The ways to start a line's site file, and to share its prover."""

from pathlib import Path

import tomlkit

from prover.hints import Json
from prover.metrology.procedures import PROCEDURES
from prover.site.keys import FORMAT

from ..client.line_names import tidy_name
from ..errors import BadInput
from ..files.saving import all_or_none, save
from ..files.site_file import site_text
from ..templates import site_template
from .draft import Shelf, demand_saved
from .files import fit_name, new_path, put_away
from .site import SiteForm, read_line
from .typed import edited, with_value

# A copy is for another meter, so these must be typed anew.
_OF_ONE_METER = "meter.serial meter.installed meter.installed_points meter.k_factor meter.scale_frequency"
_OF_ONE_METER += (
    " meter.scale_flow protocol.number protocol.line protocol.date protocol.transmitter wiring.selector"
)


def _line_path(shelf: Shelf, folder: Path, name: str) -> Path:
    path = new_path(shelf, folder, name)
    try:
        tidy_name(path.stem)
    except BadInput as error:
        raise BadInput(str(error).removeprefix("--line: ")) from None
    return path


def new_line(shelf: Shelf, folder: Path, name: str, procedure: str) -> Path:
    """It holds no number: none can be taken for a certificate's."""
    text = tomlkit.dumps({"format": FORMAT, "procedure": procedure})
    if procedure not in PROCEDURES or not PROCEDURES[procedure].master:
        text += '\n[prover]\n\n[[prover.sections]]\ndetectors = "1-2"\n'
    save(path := _line_path(shelf, folder, name), text.encode())
    return path


def example_line(shelf: Shelf, folder: Path, name: str, procedure: str) -> Path:
    """Keep `folder` from real boards."""
    save(path := _line_path(shelf, folder, name), site_template(procedure).encode())
    return path


def copy_line(shelf: Shelf, source: Path, name: str) -> Path:
    demand_saved(shelf, source)
    form = SiteForm(shelf, source)
    values = form.values
    for key in _OF_ONE_METER.split():
        values = with_value(values, tuple(key.split(".")), "")
    text = edited(form.draft.text, source.name, values, form.review().kinds())
    save(path := _line_path(shelf, source.parent, name), text.encode())
    return path


def line_from_board(shelf: Shelf, folder: Path, name: str, given: Json) -> Path:
    """Under the same name, or it would be given back as another line. A file of that name is put away."""
    if (path := shelf.inside(folder / f"{fit_name(name)}.toml")).exists():
        demand_saved(shelf, path)
        put_away(shelf, path)
    save(path, site_text(given).encode())
    return path


def share_prover(form: SiteForm, name: str) -> Path:
    """Moves the line's prover into a file that other lines can name. Where it stands is the line's own."""
    demand_saved(form.shelf, form.path)
    prover = dict(read_line(form.shelf, form.path).given["prover"])
    path, own = new_path(form.shelf, form.path.parent, name), {"position": prover.pop("position", "")}
    values = form.values | {"prover": {key: it for key, it in own.items() if it} | {"file": path.name}}
    with all_or_none([path, form.path]):
        save(path, site_text({"prover": prover}).encode())
        form.draft.save(edited(form.draft.text, form.path.name, values, {}))
    return path
