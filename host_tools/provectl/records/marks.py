"""What a record knows of its runs beyond their numbers, and the words for it in a table's column `board`.

Anybody can type such a word. So one that can only count against a meter is believed as it stands, and one
that would excuse a strike only tells that there was a record.
"""

from collections import Counter
from collections.abc import Iterable

from prover.hints import Json, Run
from prover.metrology.hints import Finding
from prover.storage.journal import BY_PERSON

OPEN = "open"
ROUTINE = "routine"  # a run of a check, which never serves in a proving
SIMULATED = "simulated"
POINT_FAILED_TWICE = "point_failed_twice"
RANGE_FAILED_TWICE = "range_failed_twice"
EARLIER_ATTEMPT = "earlier_attempt"


def has(run: Run, *words: str) -> bool:
    return any(word in run.get("board", "").split() for word in words)


def with_word(run: Run, word: str) -> Run:
    return run if has(run, word) else {**run, "board": f"{run.get('board', '')} {word}".strip()}


def for_table(runs: list[Run], simulated: bool) -> list[Run]:
    """A table may be taken away from its record, which alone would tell that it is simulated."""
    return [with_word(run, SIMULATED) for run in runs] if simulated else runs


def second_failure(runs: Iterable[Run]) -> Finding | None:
    for run in runs:
        if has(run, POINT_FAILED_TWICE):
            return {"code": POINT_FAILED_TWICE, "subject": run["subject"], "point": run["point"]}
        if has(run, RANGE_FAILED_TWICE):
            return {"code": RANGE_FAILED_TWICE}
    return None


def mark(runs: Iterable[Run], notes: Iterable[Json], is_open: bool, is_check: bool = False) -> None:
    failed = (note for note in notes if note.get("kind") == "failed")
    failures = Counter((note.get("subject"), note.get("point")) for note in failed)
    for run in runs:
        struck_by = run.get("struck_by", BY_PERSON)
        words = {
            struck_by: struck_by != BY_PERSON,
            EARLIER_ATTEMPT: "earlier_attempt" in run,
            POINT_FAILED_TWICE: failures[run["subject"], run["point"]] > 1,
            RANGE_FAILED_TWICE: failures["meter", 0] > 1,
            OPEN: is_open,
            ROUTINE: is_check,
        }
        if any(words.values()):
            run["board"] = " ".join(word for word, holds in words.items() if holds)
