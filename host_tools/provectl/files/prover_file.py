"""A prover's data and certificates, typed once in a file that the site files of several lines name."""

import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ..errors import BadInput
from ..words import _
from .text import quoted
from .toml_file import Document, read_document

_KEY = "prover.file"
_SHARED = ("format", "prover", "certificates")
_OF_THE_LINE = ("file", "position")


@dataclass(frozen=True)
class Joined(Document):
    """A site file with its prover file put in. An error names the file that holds the key."""

    shared: Document
    own_certificates: int

    def error(self, key: str, message: str) -> BadInput:
        number = int(found[1]) if (found := re.match(r"certificates\[(\d+)\]", key)) else 0
        if number > self.own_certificates:
            there = f"certificates[{number - self.own_certificates}]"
            key, message = (text.replace(f"certificates[{number}]", there) for text in (key, message))
            return self.shared.error(key, message)
        if key.partition(".")[0] == "prover" and key not in ("prover.position", _KEY):
            return self.shared.error(key, message)
        return super().error(key, message)


def _read_shared(site: Document, folder: Path | None) -> Document:
    written = site.data["prover"]["file"]
    path = PureWindowsPath(written if isinstance(written, str) and written.isprintable() else "")
    if folder is None or path.anchor or path.suffix.lower() != ".toml":
        found = quoted(written)
        raise site.error(
            _KEY,
            _(
                "prover.file: found {found}, expected the path of a .toml file, from the site file's folder",
                found=found,
            ),
        )
    try:
        shared = read_document(folder / path.as_posix())
    except (BadInput, OSError) as error:
        raise site.error(_KEY, f"{_KEY}: " + str(error)) from None
    for key in shared.data:
        if key not in _SHARED:
            raise shared.error(
                key, _("{key}: a prover file holds only [prover] and [[certificates]]", key=key)
            )
    if not isinstance(shared.data.get("prover"), dict):
        raise shared.error("prover", _("{key}: missing; a prover file must have this table", key="prover"))
    return shared


def with_prover_file(site: Document, folder: Path | None) -> Document:
    """The site file itself, unless it names a prover file."""
    own = site.data.get("prover")
    if not isinstance(own, dict) or "file" not in own:
        return site
    shared = _read_shared(site, folder)
    for key in own:
        if key not in _OF_THE_LINE or (key != "file" and key in shared.data["prover"]):
            cause = _(
                "prover.{key}: give it only in {file}, which prover.file names", key=key, file=shared.name
            )
            raise site.error(f"prover.{key}", cause)
    data = site.data | {"prover": {key: own[key] for key in own if key != "file"} | shared.data["prover"]}
    certificates = []
    for document in (site, shared):
        found = document.data.get("certificates", [])
        if not isinstance(found, list):
            raise document.error(
                "certificates", _("certificates: expected [[certificates]], in two brackets")
            )
        certificates.append(found)
    if certificates[1]:
        data["certificates"] = certificates[0] + certificates[1]
    return Joined(site.name, data, site.lines, shared, len(certificates[0]))
