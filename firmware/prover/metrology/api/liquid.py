"""API MPMS 11.1 (2004): how a liquid's volume follows temperature and pressure. In °F, psig and kg/m³."""

from ..fixed import SCALE, Fixed, over, raw_exp, times
from ..refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    Group = tuple[str, int, int, int, int, int]  # raw values

# Group, ρ60 from, K0, K1, K2, Da. Text, so that only the table in use takes room as numbers.
_TABLES = {
    "crude": "crude 610.6 341.0957 0 0 2",
    "lube": "lube 800.9 0 0.34878 0 1",
    "product": "gasoline 610.6 192.4571 0.2438 0 1.5,transition 770.352 1489.067 0 -0.0018684 8.5,"
    "jet 787.5195 330.301 0 0 2,fuel-oil 838.3127 103.872 0.2701 0 1.3",
    "special": "special 610.6 0 0 0 0",
}
_DENSEST = "1163.5"
_PIN_MARGIN = 5  # kg/m³: a pinned group is meant for a liquid on its boundary
_WATER = Fixed("999.016")
# In millionths, a8 first.
_ITS90_TO_IPTS68 = (-3536296, 7438081, -1871251, -4089591, 1269056, 1080760, -267408, -148759)
_DELTA = Fixed("0.01374979547").raw
_BASE_68 = Fixed("60.0068749").raw
_FP_AT_ZERO = Fixed("-1.9947").raw
_SETTLED = Fixed("1e-6").raw
_MOST_ROUNDS = 15


def density_of_gravity(api_gravity: Fixed) -> Fixed:
    return _WATER * 283 / (api_gravity * 2 + 263)  # 141.5/(131.5 + °API)


def t68(t: Fixed) -> Fixed:
    """The same temperature on the scale on which the tables were measured."""
    scaled, shift = (t.raw - 32 * SCALE) // 1134, 0  # °C/630
    for a in _ITS90_TO_IPTS68:
        shift = (shift + a * SCALE) * scaled // SCALE
    return Fixed(t.raw - shift * 18 // 10_000_000, True)


class Oil:
    """A liquid whose density at 60 °F is known. Its methods take temperatures that have been through `t68`.

    A run takes some twenty corrections, so they work on raw values, which is twice as fast on the chip.
    """

    def __init__(self, rho60: Fixed, group: "Group", alpha60: "Fixed | None") -> None:
        self.rho60, rho = rho60, rho60.raw
        self.group, _, k0, k1, k2, self.da = group
        if alpha60:
            half = times(alpha60.raw, _DELTA) // 2
            rho = times(rho, raw_exp(half + times(half, half) * 4 // 5))
        else:
            square, linear = times(rho, rho), times(k1, rho)
            terms = k0 + linear + times(k2, square)
            a = _DELTA * terms // (2 * square)
            bent = times(a, a) * 4 // 5
            slope = (a + 2 * bent) * (2 * k0 + linear) // terms
            rho += rho * (raw_exp(a + bent) - SCALE) // (SCALE + slope)
        self.rho68, self._square = Fixed(rho, True), times(rho, rho)
        self.alpha60 = alpha60 or Fixed(over(k0 + times(k1, rho), self._square) + k2, True)

    def ctl(self, t: Fixed) -> Fixed:
        alpha = self.alpha60.raw
        growth = times(alpha, t.raw - _BASE_68)
        return Fixed(raw_exp(-growth - times(growth, growth + times(alpha, _DELTA)) * 4 // 5), True)

    def fp(self, t: Fixed) -> Fixed:
        """In 10⁻⁵/psi."""
        by_density = over(t.raw * 2326 + 793_920 * SCALE, self._square)
        return Fixed(raw_exp(_FP_AT_ZERO + t.raw * 13_427 // 100_000_000 + by_density), True)


def cpl(fp: Fixed, p: Fixed) -> Fixed:
    return Fixed.ratio(SCALE, SCALE - times(fp.raw, max(p.raw, 0)) // 100_000)


def ctl_of_base(oil: Oil, base: Fixed) -> Fixed:
    """What CTL is divided by for a base, which is given in °F."""
    return Fixed(1) if base == 60 else oil.ctl(t68(base))


class Liquid:
    """A table of coefficients. A special liquid has its own `alpha60` in their place."""

    def __init__(self, kind: str, group: "str | None" = None, alpha60: "Fixed | None" = None) -> None:
        rows = [row.split() for row in _TABLES[kind].split(",")]
        self.groups: list[Group] = [(row[0],) + tuple(Fixed(it).raw for it in row[1:]) for row in rows]  # type: ignore
        self.kind, self.alpha60 = group or kind, alpha60
        self.least, self.most = Fixed(rows[0][1]), Fixed(_DENSEST)
        if group:
            names = [row[0] for row in rows]
            if kind != "product" or group not in names:
                code = "bad_group" if kind == "product" else "no_groups"
                raise Refusal(code, key="liquid.group", found=group, kind=kind, choices=names)
            at = names.index(group)
            self.least = max(self.least, Fixed(rows[at][1]) - _PIN_MARGIN)
            if at + 1 < len(names):
                self.most = Fixed(rows[at + 1][1]) + _PIN_MARGIN
            self.groups = [self.groups[at]]

    def _outside(self, density: Fixed) -> Refusal:
        return Refusal(
            "api_density_outside",
            density=density.rounded(3),
            kind=self.kind,
            least=self.least,
            most=self.most,
        )

    def oil(self, rho60: Fixed) -> Oil:
        if not self.least.raw <= rho60.raw <= self.most.raw:
            raise self._outside(rho60)
        found = self.groups[0]
        for group in self.groups:
            if rho60.raw >= group[1]:
                found = group
        return Oil(rho60, found, self.alpha60)

    def from_reading(self, density: Fixed, t: Fixed, p: Fixed) -> Oil:
        """Finds ρ60 by Newton's method from a density observed at t and P."""
        rho, least, most, shifted = density.raw, self.least.raw, self.most.raw, t68(t)
        warmer, stiffness = t.raw - 60 * SCALE, 2 * (t.raw * 2326 + 793_920 * SCALE)
        for _ in range(_MOST_ROUNDS):
            rho = min(max(rho, least), most)
            oil = self.oil(Fixed(rho, True))
            squeeze = cpl(oil.fp(shifted), p).raw
            both = times(oil.ctl(shifted).raw, squeeze)
            if abs(density.raw - times(rho, both)) < _SETTLED:
                return oil
            growth = times(oil.alpha60.raw, warmer)
            by_t = times(oil.da, growth + times(growth, growth) * 8 // 5)
            by_p = (SCALE - squeeze) * stiffness // times(rho, rho)  # CPL·P·Fp·10⁻⁵ is CPL − 1
            rho += over(over(density.raw, both) - rho, SCALE + by_t + by_p)
        if not least <= rho <= most:
            raise self._outside(density)
        raise Refusal("api_density_unsettled", density=density)

    def at_base(self, density: Fixed, base: Fixed) -> Oil:
        return self.oil(density) if base == 60 else self.from_reading(density, base, Fixed(0))
