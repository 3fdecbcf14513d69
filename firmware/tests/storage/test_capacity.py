"""A Pico's flash, filled to the last block: real littlefs under MicroPython."""

import json
from pathlib import Path

from testkit import micropython

CODE_BLOCKS = 80


def test_200_provings_fit_at_a_level_cost_and_a_full_board_says_so():
    found = json.loads(micropython(Path(__file__).with_name("fill_flash.py"), CODE_BLOCKS, heap="16m"))
    assert found["site_bytes"] > 1100 and found["provings"] >= 200

    few, many = found["20"], found["200"]
    assert many["heap"] == few["heap"]
    # littlefs reads more or less as its folder's log fills and is compacted, whatever is stored.
    for work in ("boot_reads", "boot_writes", "pull_reads"):
        assert many[work] < 2 * few[work], work

    assert (found["full"], found["open"], found["trail_full"]) == ("storage_full", None, "trail_full")
    assert found["settings_kept"] and found["first_run_kept"]
    assert (found["erased_unpulled"], found["erased"]) == (0, found["provings"])
    assert found["next"] == found["provings"] + 1
