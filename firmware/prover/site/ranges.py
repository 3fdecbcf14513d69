"""What a reading can be. Outside its range it is a broken sensor or another unit, never the liquid."""


def plausible(name: str) -> "tuple[int, int]":
    """The least and the most of a reading in `keys.READINGS`: kg/m³, mm²/s, MPa gauge or °C."""
    if name == "density":
        return 400, 1500
    if name == "viscosity":
        return 0, 5000
    return (0, 25) if "_p" in name else (-60, 150)
