"""The link's commands and limits, for both ends. Commands are only ever added, at the end."""

from ..storage.settings import MOST_BYTES

LEVEL = 1
MAX_PAYLOAD = MOST_BYTES

CHANGES = 1  # done once however often its frame comes
IDLE = 2  # refused while a job runs
UNSEALED = 4  # refused under the seal

# A command's code is its place here.
COMMANDS = (
    ("hello", 0),
    ("status", 0),
    ("events", 0),
    ("get_settings", 0),
    ("set_settings", CHANGES | IDLE),  # the handler lets the unsealed tables through
    ("start", CHANGES | IDLE),
    ("abort", CHANGES),
    ("supply", CHANGES),
    ("exclude", CHANGES | IDLE),
    ("finish", CHANGES | IDLE),
    ("run", 0),
    ("point", 0),
    ("result", 0),
    ("listen", CHANGES | IDLE),
    ("end_capture", CHANGES),
    ("selftest", CHANGES | IDLE),
    ("update", CHANGES | IDLE | UNSEALED),
    ("identify", IDLE),  # reading all the code takes longer than a ring lasts
    ("set_clock", CHANGES | IDLE),
    ("list_records", 0),
    ("read_proving", 0),
    ("read_trail", 0),
    ("mark_pulled", CHANGES | IDLE),
    ("erase", CHANGES | IDLE | UNSEALED),
    ("list_lines", 0),
    ("get_line", 0),
    ("set_line", CHANGES | IDLE),
    ("choose_line", CHANGES),  # the chosen line can be named while a job runs
    ("remove_line", CHANGES | IDLE | UNSEALED),
)

# In an answer, in place of the command.
DONE = 0x80
REFUSED = 0x81
