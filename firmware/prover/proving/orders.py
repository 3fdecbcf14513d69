"""What the two ports ask of the controller."""

LINK = "link"
MODBUS = "modbus"


class Order:
    """To make runs at a point. With `runs` 0, as many as it lacks; with `references` None, as planned."""

    routine = False  # they are a check's

    def __init__(self, point: int, subject: str, references: "int | None", runs: int, repeat: bool) -> None:
        self.point = point
        self.subject = subject
        self.references = references
        self.runs = runs
        self.repeat = repeat


class Standing:
    """A flow computer's command. It stands in a register, and may be written there again and again.

    So a write is an order only if it is new. After a reset, an abort or a refusal nothing tells a new
    start from the old one written once more, and the register must first hold "none".
    """

    def __init__(self) -> None:
        self.last = ""  # the command in the register
        self.may_start = self.may_finish = False
        self.due: Order | str = ""  # a start's order, "finish" or "line": it waits until its answer has left
        self.line = 0  # the number in the register; 0 stands for whichever line is chosen
        self.result = ""
        self.done = 0

    def clear(self) -> None:
        self.may_start = self.may_finish = True

    def allows(self, command: str) -> bool:
        return self.may_finish if command == "finish" else self.may_start

    def refuse(self, code: str) -> None:
        self.result, self.may_start = code, False

    def report(self, result: str) -> None:
        self.due, self.result = "", result
        self.done = (self.done + 1) & 0xFFFF
