"""The checker's types say the same as the tables that the running code goes by."""

from typing import get_args, get_type_hints, is_typeddict

from provectl.bundle.sources import firmware_sources
from provectl.files.columns import COLUMNS
from prover.hints import Run, Site
from prover.metrology.fixed import Fixed
from prover.metrology.hints import Finding
from prover.site import keys, schema

TYPES = {
    "number": Fixed,
    "numbers": list[Fixed],
    "whole": int,
    "flag": bool,
    "text": str,
    "choice": str,
    "choices": list[str],
    "tables": list,
}


def typed_keys(table, path=""):
    for name, hint in get_type_hints(table).items():
        if is_typeddict(hint):
            yield from typed_keys(hint, f"{path}{name}.")
        elif any(map(is_typeddict, get_args(hint))):
            yield path + name, list
            yield from typed_keys(get_args(hint)[0], f"{path}{name}.")
        else:
            yield path + name, hint


def test_the_type_of_a_site_has_each_key_of_the_file_with_its_kind():
    listed = {
        key.replace("*", reading): TYPES[kind]
        for key, kind, *_ in schema.rows()
        for reading in keys.READINGS.split()
    }
    assert dict(typed_keys(Site)) == listed | {
        **{f"readings.{name}.limits": list[Fixed] for name in keys.READINGS.split()},
        **{f"readings.{name}.us": bool for name in keys.READINGS.split()},
        "prover.base_assumed": bool,
        "meter.installed_assumed": bool,
        "prover.position_assumed": bool,
        "prover.sections.volume_downstream": Fixed,
        "certificates.last_day": int,
        "poor_standards": list[Finding],
    }


def test_the_type_of_a_run_has_each_column_of_the_table():
    assert set(get_type_hints(Run)) == set(COLUMNS) - {"format"} | {
        "passes",
        "struck_by",
        "test",
        "earlier_attempt",
    }


def test_no_types_go_onto_a_board():
    assert not [path for path in firmware_sources("pico") if "hints" in path]
