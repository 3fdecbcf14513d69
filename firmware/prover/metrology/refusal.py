"""The one error that the firmware raises on purpose."""


class Refusal(Exception):
    """A code and its facts. The sentences are the host's, so that they cost the board no memory."""

    def __init__(self, code: str, **facts: object) -> None:
        super().__init__(code, facts)
        self.code = code
        self.facts = facts


def whole(key: str, value: object, least: int, most: int) -> int:
    """The value, if it is a whole number within these limits."""
    if type(value) is not int or not least <= value <= most:
        raise Refusal("bad_whole", key=key, found=value, least=least, most=most)
    return value
