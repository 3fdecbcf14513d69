"""A board's named lines."""

EN = {
    "no_such_line": "the board has no line {line}: `provectl lines` lists them",
    "other_line": "another line has been chosen meanwhile, from elsewhere: `provectl lines` shows which",
    "line_in_use": "record {number} is open on another line: close it with `provectl finish`",
    "no_line_chosen": "no line is chosen: choose one with `provectl lines choose`",
    "prover_outdated": "this line's prover file has changed since the line was pushed: open the seal and "
    "push its site file again",
    "line_needed": "the board has named lines: say which with --line",
    "too_many_lines": "the board has {most} lines, and takes no more: `provectl lines remove` makes room",
    "bad_name": "{key}: found {found}, expected a name of 1 to {most} characters that can be printed",
    "trail_line": "line {line} chosen, through the {owner} port",
    "trail_line_settings": "settings of line {line} changed, checksum now {settings_crc32}{changes}",
    "trail_line_removed": "line {line} removed, checksum now {settings_crc32}{changes}",
    "line_damaged": "line {lines} is damaged in the board's flash: open the seal, and push its site file "
    "again or remove it",
    "line_outdated": "line {lines} has an earlier {file} than was pushed last, and makes no runs until its "
    "site file is pushed again",
    "line_named_otherwise": 'line {lines} has the name of line "{other}" in protocol.line: '
    "is it the right file?",
    "line_numbered_otherwise": "line {lines} is number {number} on Modbus, "
    "since the number in its name was taken",
    "lines_share_meter": "lines {lines} have the same meter, No. {serial}: "
    "its failures count for all of them",
    "lines_share_input": "lines {lines} all have their meter on {input}, so the board cannot tell "
    "whose pulses it counts: give each its own input, or its own wiring.selector",
    "lines_share_channel": "lines {lines} all take {reading} from channel {channel}: unless one transmitter "
    "serves them all, give each its own channel, or its own wiring.selector",
    "lines_differ_in_polarity": "lines {lines} differ in wiring.inverted for {signals}: with one prover, "
    "choosing a line could set it off",
    "lines_differ_in_prover": "lines {lines} have one prover by its serial number, but differ in its {keys}: "
    "one may have an outdated certificate",
}
