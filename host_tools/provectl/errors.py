"""Failures that a user can act on, each with its exit status."""


class ProvectlError(Exception):
    exit_status = 2


class Refused(ProvectlError):
    """The board understood and said no: it is sealed, busy or full."""

    exit_status = 1

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class BadInput(ProvectlError):
    """A file, flag or value is wrong."""

    exit_status = 2


class NoLink(ProvectlError):
    """No board answers."""

    exit_status = 3
