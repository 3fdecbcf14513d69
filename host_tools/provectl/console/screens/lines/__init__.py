"""The Lines screen: the site files of the folder beside the board's lines, and the form of each."""

from ...state import Console


def draw(console: Console) -> None:
    from ...editor.page import asked_file
    from . import behind, editing, listing

    if path := asked_file(console.folder, *behind.folders(console)):
        editing.draw(console, path)
    else:
        listing.draw(console)
