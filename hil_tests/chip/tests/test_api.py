"""API MPMS on the emulated chip, with the firmware as it is built."""

import json

from hil_tests.chip import EmulatedChip, images
from hil_tests.chip.rig import client_of
from provectl.bundle.build import build_firmware
from provectl.proving.pull import pull_proving
from testkit import api, provings
from testkit.boards import brief_site

BOOT = f"""
import json
from prover.metrology import Fixed
from prover.metrology.mpms import Liquid, cpl, density_of_gravity, t68
{api.WORK_EXAMPLES}
with open("examples.json", "w") as file:
    json.dump(found, file)
"""


def test_the_worked_examples_and_the_field_proving_match_to_the_printed_digit():
    given, runs = provings.load(api.FIELD)

    def store(board):
        board.store.settings.save(given)
        board.guard.settings_changed()
        board.journal.begin(board.store.settings.load(), board.guard.booted)
        for run in runs:
            board.journal.add_run(run)

    with EmulatedChip(
        images.with_records(store, build_firmware() | {"boot.py": BOOT.encode()}), stepped=True
    ) as chip:
        client = client_of(chip)
        api.assert_field([client.run(1, run["run"])["factor"] for run in runs], client.point(1))
        assert client.finish()["verdict"] == "pass"
        assert not pull_proving(client, 1).warnings  # the digest is the laptop's
        api.assert_examples(json.loads(images.files_in(chip.read_flash())["examples.json"]))


def test_a_site_of_another_procedure_has_the_room_of_the_one_before():
    with EmulatedChip(stepped=True, silicon=False) as chip:
        client, free = client_of(chip), []
        for given in (api.site(), brief_site(), api.site()):
            client.push_settings(given)
            free.append(client.free_heap())
    assert free[0] - free[2] < 5000  # names stay; a calculation is twice that
