"""A proving's result from its two files, with errors that name the file at fault."""

from pathlib import Path

from prover.hints import Run
from prover.metrology.refusal import Refusal

from ..errors import BadInput
from ..files.remarks import Remark
from ..files.run_table import read_runs
from ..files.site_file import SiteFile, read_site
from ..output import note
from ..records.hints import Result
from ..records.vouching import vouch
from ..words import say
from . import plausibility
from .findings import sentence
from .result import calculate


def calculate_files(
    runs_path: Path, site_path: Path, routine: bool = False
) -> tuple[SiteFile, list[Run], Result]:
    """The site, the runs and the result. A record.json beside the table has its say; a check stays one."""
    loaded = read_site(site_path)
    remarks: list[Remark] = []
    try:
        runs = read_runs(
            runs_path, loaded.site, lambda it: remarks.append(it) if isinstance(it, Remark) else note(it)
        )
        result = _calculated(loaded, runs, runs_path, site_path, routine)
    except BadInput:
        for remark in remarks:  # one may be the fault's cause, and no result will tell of it
            note(remark)
        raise
    result["warnings"] += [it.finding | {"text": sentence(it.finding, "en")} for it in remarks]
    return loaded, runs, result


def _calculated(loaded: SiteFile, runs: list[Run], runs_path: Path, site_path: Path, routine: bool) -> Result:
    record, borrowed = vouch(runs_path, runs), []
    if routine and record and not record.is_check:
        record, borrowed = None, [{"code": "check_of_a_proving", "number": record.number}]
    try:
        result = calculate(loaded.site, runs, record, routine)
    except Refusal as refusal:
        # Some keys turn out to be needed only when the runs show what was measured against what.
        path = site_path if "key" in refusal.facts else runs_path
        raise BadInput(f"{path}: {say(refusal.code, refusal.facts)}") from None
    # A board's runs were made, whatever its settings were: they keep their result, which tells of the slip.
    for found in () if record else result["reasons"] + result["warnings"]:
        if found["code"] in plausibility.CODES:
            raise BadInput(f"{runs_path if 'run' in found else site_path}: {sentence(found)}")
    result["warnings"] += [it | {"text": sentence(it, "en")} for it in borrowed]
    return result
