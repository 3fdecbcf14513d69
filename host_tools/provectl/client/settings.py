"""The board's settings, and how they differ from a site file's."""

from prover.hints import Json
from prover.site import schema
from prover.storage.settings import flatten

from ..errors import Refused
from . import Client, Reason


def board_settings(client: Client, line: str | None = None) -> Json:
    given = client.settings(line)
    if given is None:
        raise Refused(str(Reason("not_configured")), "not_configured")
    return given


def differences(on_board: Json, in_file: Json, named: bool = False) -> list[Json]:
    """Key by key, as text. A key that one side does not give is None there, even if it is the default.

    The file of a `named` line may leave [modbus] to the board, whose lines all share it.
    """
    if named and not in_file.get("modbus"):
        on_board = {name: table for name, table in on_board.items() if name != "modbus"}
    board, file = (dict(flatten(schema.parse(given))) for given in (on_board, in_file))
    keys = sorted((board.keys() | file.keys()) - {"format"})
    return [
        {"key": key, "board": board.get(key), "file": file.get(key)}
        for key in keys
        if board.get(key) != file.get(key)
    ]
