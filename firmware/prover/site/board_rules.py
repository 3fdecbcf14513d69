"""Rules between keys."""


def settle(site: dict) -> None:
    pass
