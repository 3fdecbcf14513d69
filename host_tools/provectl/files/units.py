"""The units that a heading may name, and what each is in ours."""

import re
import unicodedata

from prover.metrology.fixed import Fixed

# By our unit: the exact worth of each other one in it, and its spellings.
_WORTH = {
    "s": {"1": "s sec seconds с c сек", "0.001": "ms мс", "60": "min мин"},
    "°C": {"1": "°c °с c с degc oc ос oс оc 0c 0с градс"},
    "MPa": {
        "1": "mpa мпа мпаизб mpag",
        "0.001": "kpa кпа",
        "0.000001": "pa па",
        "0.1": "bar barg бар",
        "0.0980665": "kgf/cm2 кгс/см2",
    },
    "°F": {"1": "°f f degf"},
    "psig": {"1": "psi psig"},
    "kg/m³": {"1": "kg/m3 кг/м3 g/l г/л", "1000": "g/cm3 г/см3 g/ml г/мл kg/l кг/л kg/dm3 кг/дм3 t/m3 т/м3"},
    "mm²/s": {"1": "mm2/s мм2/с cst сст"},
    "pulses": {"1": "pulses имп"},
}
_SCALES = {
    ours: {spelling: Fixed(worth) for worth, spellings in others.items() for spelling in spellings.split()}
    for ours, others in _WORTH.items()
}
# Known for units wherever they stand, and refused: inexact, absolute, or of another quantity.
_OTHERS = (
    "psia api °api lb/ft3 lb/gal bara atm атм мпаабс k к l л litres liters m3 м3 cp спз мпа·с mpa·s m2/s м2/с"
)


def _bare(text: str) -> str:
    return re.sub(r"[\s()\[\].^–—-]", "", unicodedata.normalize("NFKC", text).lower())


def scale_of(text: str, ours: str) -> Fixed | None:
    """What a value in this unit is multiplied by. None if it is not converted."""
    return _SCALES[ours].get(_bare(text))


def is_unit(text: str) -> bool:
    bare = _bare(text)
    return bare in _OTHERS.split() or any(bare in scales for scales in _SCALES.values())


def is_blank(text: str) -> bool:
    return not _bare(text)
