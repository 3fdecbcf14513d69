"""The pages that list keys and columns agree with the code."""

import re

from provectl.files.columns import COLUMNS
from prover.site import schema
from testkit import ROOT


def documented_keys():
    """Each key of the page, with its row's meaning and default."""
    keys, table = {}, ""
    for line in (ROOT / "docs/reference/site-file.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("## ["):
            table = line.strip("# []").replace("NAME", "*") + "."
        elif line.startswith("| `"):
            names, meaning, _, default = line.split("|")[1:-1]
            keys |= {table + name: (meaning, default.strip()) for name in re.findall(r"`(\w+)`", names)}
    return keys


def test_the_site_file_page_has_every_key_default_and_choice():
    page = documented_keys()
    rows = [row for row in schema.rows() if row[1] != "tables"]
    assert sorted(page) == sorted(row[0] for row in rows)
    for key, kind, default, *limits in rows:
        meaning, stated = page[key]
        assert stated == f"`{default}`" or (default == "-" and not stated.startswith("`")), key
        if kind.startswith("choice") and meaning.strip() != "The same":
            assert set(limits[0].split("|")) <= set(re.findall("`(.+?)`", meaning)), key


def test_the_files_page_has_every_column():
    page = (ROOT / "docs/reference/files.md").read_text(encoding="utf-8")
    assert [column for column in COLUMNS if f"`{column}`" not in page and "ref2" not in column] == []
