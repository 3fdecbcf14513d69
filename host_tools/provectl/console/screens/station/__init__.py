"""The Station screen: the checks other than proving, and the verification of the whole station."""

from ...state import Console


def draw(console: Console) -> None:
    from ....forms.draft import text_of
    from ....forms.typed import values_of
    from ...editor.page import asked_file
    from . import check, listing, whole

    if not (path := asked_file(console.folder, listing.folder_of(console))):
        listing.draw(console)
    elif "check" in values_of(text_of(path), path.name):
        check.draw(console, path)
    else:
        whole.draw(console, path)
