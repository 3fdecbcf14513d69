"""Faults in a single key of the site file."""

EN = {
    "unknown_key": "{key}: unknown key",
    "bad_number": "{key}: found {found}, expected a number from {least} to {most}",
    "bad_whole": "{key}: found {found}, expected a whole number from {least} to {most}",
    "bad_choice": "{key}: found {found}, expected one of: {choices}",
    "bad_text": "{key}: found {found}, expected text in quotes, of {most} characters at most",
    "bad_flag": "{key}: found {found}, expected true or false",
    "bad_list": "{key}: expected a list of {least} to {most} items",
    "bad_table": "{key}: found {found}, expected a table of keys",
}
