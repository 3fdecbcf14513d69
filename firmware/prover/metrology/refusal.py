"""The one error that the firmware raises on purpose."""


class Refusal(Exception):
    """A code and its facts. The sentences are the host's, so that they cost the board no memory."""

    def __init__(self, code: str, **facts: object) -> None:
        super().__init__(code, facts)
        self.code = code
        self.facts = facts
