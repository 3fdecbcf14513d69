"""The files that forms are of: listing, naming, making and putting away."""

import contextlib
import itertools
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import BadInput
from ..files.saving import read_back, remove, save
from ..words import _
from .draft import Shelf, text_of
from .typed import Values, values_of

LONGEST_NAME = 60
_UNFIT = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.|\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


def stamps(paths: Iterable[Path]) -> list[object]:
    """Changes when any of the files does."""
    found: list[object] = []
    for path in sorted(paths):
        with contextlib.suppress(OSError):
            about = path.stat()
            found.append((path, about.st_ino, about.st_mtime_ns, about.st_size))
    return found


def files_in(shelf: Shelf, folder: Path) -> list[tuple[Path, Values]]:
    """Each with its values: none, if it cannot be read."""
    found = []
    for path in sorted(
        folder.glob("*.toml"),
        key=lambda it: [
            (len(part), part) if part.isdigit() else (0, part) for part in re.split(r"(\d+)", it.stem)
        ],
    ):
        try:
            found.append((path, values_of(text_of(shelf.inside(path)), path.name)))
        except (BadInput, OSError):
            found.append((path, {}))
    return found


def fit_name(name: str) -> str:
    return _UNFIT.sub("_", " ".join(name.split()))[:LONGEST_NAME]


def new_path(shelf: Shelf, folder: Path, name: str) -> Path:
    name = " ".join(name.split())
    if not name or fit_name(name) != name:
        raise BadInput(
            _(
                'Give a name of up to {most} characters, with none of these: / \\ : * ? " < > |',
                most=LONGEST_NAME,
            )
        )
    if any(path.stem.casefold() == name.casefold() for path in folder.glob("*.toml")):
        raise BadInput(_("There is a “{name}” already. Give another name.", name=name))
    return shelf.inside(folder / f"{name}.toml")


def free_path(shelf: Shelf, folder: Path, name: str) -> Path:
    """For a file that comes with its name. It never takes the place of another."""
    name, taken = (
        fit_name(name)[: LONGEST_NAME - 6].strip() or "_",
        {it.stem.casefold() for it in folder.glob("*.toml")},
    )
    names = itertools.chain([name], (f"{name} ({again})" for again in itertools.count(2)))
    return shelf.inside(folder / f"{next(it for it in names if it.casefold() not in taken)}.toml")


def bring_in(shelf: Shelf, folder: Path, source: Path) -> Path:
    """A copy, byte for byte; or the file there that has this name and these bytes."""
    values_of(text_of(source), source.name)
    data, same = read_back(source), shelf.inside(folder / f"{fit_name(source.stem)}.toml")
    if same.is_file() and read_back(same) == data:
        return same
    save(path := free_path(shelf, folder, source.stem), data)
    return path


def put_away(shelf: Shelf, path: Path) -> Path:
    """Out of the list, and not destroyed."""
    save(place := free_path(shelf, path.parent / "earlier", path.stem), read_back(shelf.inside(path)))
    remove(path)
    return place
