"""What the parts of storage may ask of the store that holds them. Only for the checker."""

from typing import Protocol

from ..hints import Board, Json


class Clock(Protocol):
    def now(self) -> int | None: ...


class Trail(Protocol):
    count: int

    @property
    def last_event(self) -> str | None: ...

    def demand(self, event: str, **facts: object) -> None: ...

    def add(self, event: str, **facts: object) -> None: ...


class Provings(Protocol):
    last_number: int

    @property
    def first_number(self) -> int: ...

    @property
    def pulled(self) -> int: ...

    def sha256(self, number: int) -> str: ...


class SettingsFile(Protocol):
    path: str
    saves: int
    line: str | None
    number: int
    line_bytes: int
    files: str
    unfit: str

    def is_sound(self, file: str) -> bool: ...

    def load(self) -> Json | None: ...


class Keeper(Protocol):
    board: Board
    folder: str
    state: Json

    @property
    def clock(self) -> Clock: ...

    @property
    def audit(self) -> Trail: ...

    @property
    def journal(self) -> Provings: ...

    @property
    def settings(self) -> SettingsFile: ...

    def remember(self, **facts: object) -> None: ...

    def need(self, blocks: int, code: str = ...) -> None: ...
