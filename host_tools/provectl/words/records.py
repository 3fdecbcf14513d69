"""Storage, the audit trail and the board's watch over itself."""

EN = {
    "storage_full": "storage is full: run `provectl pull`, then `provectl erase` with the seal open",
    "trail_full": (
        "the audit trail has no room, and nothing is changed unrecorded: "
        "run `provectl pull`, then `provectl erase --trail` with the seal open"
    ),
    "storage_failed": "a write to the board's flash failed: pull the records now",
    "record_damaged": "proving {number} is damaged: `provectl pull` saves what can be read of it",
    "no_such_proving": "the board holds no proving {number}",
    "no_open_proving": "no proving or check is under way",
    "wrong_hash": "the copy differs from the record on the board, so it does not count as pulled: pull again",
    "bad_salt": "salt: expected hexadecimal digits, two for each byte",
    "code_changed": "the code in flash has changed since the board started: check it with `provectl verify`",
    "code_changed_sealed": (
        "the code in flash was changed while the seal was closed: "
        "a verifier must open the seal, check the board with `provectl verify` and restart it"
    ),
    "settings_changed": (
        "the settings in flash were changed, and not by a command: open the seal and push the site file again"
    ),
    "settings_damaged": "the settings are damaged or missing: open the seal and push the site file again",
    "state_damaged": "the board's note of what was pulled, and of the last code and seal, was damaged",
    "write_cut_short": "the last write at or after proving {number} is incomplete, and does not count",
    "trail_reset": "started after a reset: {cause}",
    "trail_clock": "clock set to {new}; before: {old}",
    "trail_seal": "seal {state}",
    "trail_firmware": "firmware is now {new}; before: {old}",
    "trail_settings": "settings changed, checksum now {settings_crc32}{changes}",
    "trail_settings_replaced": "settings replaced, and not by a command: checksum {old} -> {new}",
    "trail_strike": "record {proving}, point {point}, run {run} ({subject}) struck out: {reason}",
    "trail_repeat": "proving {proving}, point {point} ({subjects}) repeated; runs struck out: {n}",
    "trail_erase": "erased from the {what}: {first} to {last}",
    "trail_update": "opened for a firmware update",
    "trail_fault": "fault: {cause}",
    "trail_lost": "before this, {lost} events went unrecorded for lack of room",
}
