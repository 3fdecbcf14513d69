"""What Typer, tomllib, pyserial and the operating system say in English, matched and said again."""

import errno
import functools
import re

from .speech import Words, language
from .translation import catalogue, fill

CONTEXT = "library"

_SYSTEM = {
    errno.ENOENT: "No such file or directory",
    errno.EACCES: "Permission denied",
    errno.EPERM: "Operation not permitted",
    errno.EISDIR: "Is a directory",
    errno.ENOTDIR: "Not a directory",
    errno.EEXIST: "File exists",
    errno.ENOTEMPTY: "Directory not empty",
    errno.ENOSPC: "No space left on device",
    errno.EFBIG: "File too large",
    errno.EROFS: "Read-only file system",
    errno.ENAMETOOLONG: "File name too long",
    errno.ELOOP: "Too many levels of symbolic links",
    errno.EMFILE: "Too many open files",
    errno.EINVAL: "Invalid argument",
    errno.EIO: "Input/output error",
    errno.EBUSY: "Device or resource busy",
    errno.ENODEV: "No such device",
    errno.ENXIO: "No such device or address",
    errno.ENOTTY: "Inappropriate ioctl for device",
    errno.EPIPE: "Broken pipe",
    errno.EADDRINUSE: "Address already in use",
    errno.ECONNREFUSED: "Connection refused",
    errno.ECONNRESET: "Connection reset by peer",
    errno.ETIMEDOUT: "Connection timed out",
}
# The first that fits is taken. A {cause} is matched in its turn, other facts stay, and … is dropped.
PATTERNS = (
    *_SYSTEM.values(),
    # Typer's help
    "Usage: ",
    "Options",
    "Arguments",
    "Commands",
    "Show this message and exit.",
    "required",
    "default: {value}",
    "env var: {name}",
    *("OPTIONS", "COMMAND", "ARGS", "FILE", "DIR", "OUT", "RUNS", "CAPTURE", "APPROVED", "SERIAL", "SIGNAL"),
    *("NAME", "NAMES", "KEY", "VALUE", "TEXT", "DATE", "<int>", "<int range>", "<str>", "<path>"),
    # Typer's errors
    "Try '{command}' for help.",
    "Error: {cause}",
    "No such option: {name} (Possible options: {like})",
    "No such option: {name}",
    "No such command {name}. Did you mean {like}?",
    "No such command {name}.",
    "Missing command.",
    "Missing argument '{cause}'.",
    "Missing option {name}. Choose from:{choices}",
    "Missing option {name}.",
    "Option {name} requires an argument.",
    "Option {name} does not take a value.",
    "Got unexpected extra argument(s) ({words})",
    "Invalid value for {name}: {cause}",
    "Value error, {found} is not one of {choices}.",
    "Input should be a valid integer, unable to parse string as an integer",
    "Input should be a valid number, unable to parse string as a number",
    "Input should be less than or equal to {most}",
    "Input should be greater than or equal to {least}",
    # tomllib
    "{cause} (at end of document)",
    "Invalid value",
    "Invalid statement",
    "Invalid initial character for a key part",
    "Invalid date or datetime",
    "Expected '=' after a key in a key/value pair",
    "Expected ']' at the end of a table declaration",
    "Expected ']]' at the end of an array declaration",
    "Expected {what}",
    "Cannot declare {table} twice",
    "Cannot overwrite a value",
    "Cannot mutate immutable namespace {table}",
    "Cannot redefine namespace {table}",
    "Duplicate inline table key {name}",
    "Unclosed array",
    "Unclosed inline table",
    "Unterminated string",
    "Illegal character '\\n'",
    "Illegal character {found}",
    "Found invalid character '\\n'",
    "Found invalid character {found}",
    "Escaped character is not a Unicode scalar value",
    # zipfile and csv
    "File is not a zip file",
    "Bad CRC-32 for file …",
    "field larger than field limit …",
    # pyserial
    "[Errno …] could not open port …: {cause}",
    "[Errno …] {cause}: '…'",
    "[Errno …] {cause}",
    "could not open port …: {cause}",
    "Could not open port …: {cause}",
    "Could not configure port: …",
    "FileNotFoundError(…)",
    "ClearCommError failed (…)",
    "WriteFile failed (…)",
    "read failed: {cause}",
    "write failed: {cause}",
    "Write timeout",
    "socket disconnected",
    "timed out",
    "device reports readiness to read but returned no data (device disconnected or multiple access on port?)",
    "invalid URL, protocol {name} not known",
)


@functools.cache
def _matcher(pattern: str) -> re.Pattern[str]:
    return re.compile(
        re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+?)", re.escape(pattern).replace("…", ".*?")), re.DOTALL
    )


def _retold(english: str) -> str:
    for pattern in () if language() == "en" else PATTERNS:
        if english.startswith(re.split("[{…]", pattern)[0]) and (
            found := _matcher(pattern).fullmatch(english)
        ):
            facts = {name: _retold(it) if name == "cause" else it for name, it in found.groupdict().items()}
            return fill(catalogue(language()).pgettext(CONTEXT, pattern), facts)
    return english


def retold(said: object) -> str:
    """A library's message or exception in the language at hand. One that is not known stays as it came."""
    text = str(said)
    return text if isinstance(text, Words) else Words(lambda: _retold(text))


def file_error(error: OSError) -> str:
    return f"{error.filename}: {system_error(error)}" if error.filename else retold(error)


def system_error(error: Exception) -> str:
    """Why a file failed, without its name. By the number, since Windows words it in its own language."""
    return retold(_SYSTEM.get(getattr(error, "errno", 0)) or getattr(error, "strerror", None) or error)
