"""The register table. Both the server and docs/reference/modbus-registers.md come from it.

Nothing here ever moves: new words take new blocks, and new reasons go at the end.
"""

from ...site.keys import READINGS

VERSION = 1

# Input registers. A block is its name, its address, its words (":2" takes two registers), its numbers.
# The numbers stand three times: all as 32-bit integers, all as floats, then each integer's decimals.
INPUT_BLOCKS = (
    (
        "status",
        0,
        "crc32:2 table_version state proving:2 open blocker blocker_input rejection rejections ending "
        "command_result commands_done owner sealed subject point runs_counted revision settings_crc32:2 "
        "valve_sealed upstream",
        "",
    ),
    ("live", 100, "proving:2", "pulse1 pulse2 pulse3 pulse4 " + READINGS),
    (
        "run",
        300,
        "proving:2 revision subject point run found excluded",
        "factor reference flow frequency pulses seconds",
    ),
    ("run_readings", 400, "proving:2 revision subject point run found excluded", READINGS),
    (
        "point",
        600,
        "proving:2 revision subject point n scattered outlier",
        "factor flow frequency s s0 t95 epsilon delta",
    ),
    (
        "range",
        700,
        "proving:2 revision open verdict reason points reason_point",
        "factor delta limit flow_min flow_max s0 epsilon theta_total prover prover_volume reference "
        "temperature density computer approximation zero meter_temperature meter_pressure",
    ),
    ("port", 800, "reading_result reading_input stopped_by", "test"),
)
# A site with [routine] also has this.
CHECK_BLOCK = (
    "check",
    900,
    "number:2 revision open verdict reason points reason_point against point n run found excluded",
    "deviation limit point_deviation run_deviation",
)
# A site that proves by API MPMS also has this. It shows the same point as the other block of that name.
API_BLOCK = (
    "point",
    950,
    "proving:2 revision point n made met scattered",
    "factor repeatability uncertainty shift deviation accuracy k_factor composite",
)
MIRROR = 1000  # from here the holding registers are the input registers again

# Holding registers from 0: the name, the value at power-on, the least and the most.
CONTROLS = (
    ("point", 1, 0, 12),
    ("subject", 0, 0, 3),
    ("references", 4, 0, 4),
    ("runs", 0, 0, 20),
    ("command", 0xFFFF, 0, 5),
    ("show_subject", 0, 0, 3),
    ("show_point", 0, 0, 12),
    ("show_run", 0, 0, 0xFFFF),
    ("line", 0, 0, 8),
    ("chosen_line", 0, 0, 8),
)
FIRST_CONTROLS = 8  # only these stand from 0,
ALL_CONTROLS = 400  # and all of them from here, so that one frame can hold a line and its start
AS_PLANNED = 4  # in `references`
COMMANDS = ("none", "start", "abort", "finish", "repeat", "check")

# Holding registers: each reading of READINGS in two registers, as a float or in hundred-thousandths.
FLOAT_READINGS = 100
SCALED_READINGS = 200

# To test the word order with: a master reads it in the block "port", and writes it here in both forms.
TEST = "123.456"
TEST_WRITES = 300
TEST_BYTES = b"\x42\xf6\xe9\x79\x00\xbc\x61\x00"  # as a float, then in hundred-thousandths

VERDICTS = ("none", "pass", "fail", "repeat", "incomplete")
OWNERS = ("", "link", "modbus")

# A reason's number is its place here, from 1. 0 is none.
DONE = 2
REASONS = (
    b" other done no_first_detector no_second_detector detectors_out_of_order pulses_stopped pulse_noise"
    b" pulse_mismatch unsteady_flow temperature_drift reading_missing reading_stale reading_impossible"
    b" ring_overrun seal_lost aborted gate_timeout detector_bounce too_few_pulses passes_disagree"
    b" implausible_count no_pulses flow_settling temperature_settling not_upstream prover_returning"
    b" not_configured busy controlled_elsewhere recalculating storage_full code_changed code_changed_sealed"
    b" settings_changed settings_damaged settings_differ record_damaged storage_failed internal_error"
    b" no_open_proving point_full reference_not_ready reference_has_served other_references role_unwired"
    b" bad_choice bad_whole missing_key waited_too_long too_many_rejections point_failed point_failed_twice"
    b" range_failed_twice command_not_cleared not_typed scatter outlier flow_strays reference_flow_strays"
    b" too_few_runs too_few_points delta_over_limit settings_half_set trail_full heading_differs"
    b" uneven_pulses reverse_flow"
    b" reading_swapped reading_unconfirmed reading_refused no_point"
    b" runs_picked too_few_flows range_end_missed standard_expired prover_too_poor densitometer_too_poor"
    b" thermometer_too_poor computer_too_poor detector_active "
    b"check_open proving_not_check check_other_reference missing_for_check missing_installed"
    b" bad_control_serial bad_control_role deviation_over_limit check_too_few_runs check_picked"
    b" standard_out_of_date check_no_runs check_one_signal "
    b"no_such_line other_line line_in_use no_line_chosen prover_outdated "
    b"not_repeatable not_yet_repeatable not_consecutive factor_shifted factor_outside factors_apart "
    b"check_point_made "
)


def reason_number(code: str) -> int:
    if not code:
        return 0
    at = REASONS.find(b" " + code.encode() + b" ")
    return REASONS.count(b" ", 0, at + 1) if at >= 0 else 1


def words_of(block: tuple[str, int, str, str]) -> list[tuple[str, int]]:
    """The name of each word and the registers that it takes."""
    return [(word[:-2], 2) if word.endswith(":2") else (word, 1) for word in block[2].split()]


def head_size(block: tuple[str, int, str, str]) -> int:
    return block[2].count(" ") + 1 + block[2].count(":")


def number_count(block: tuple[str, int, str, str]) -> int:
    return block[3].count(" ") + 1 if block[3] else 0
