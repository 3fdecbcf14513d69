"""How the volume of oil follows temperature and pressure, and its density at 15 °C."""

from .fixed import SCALE, Fixed, divide, over, raw_exp, times
from .procedures import procedure_of
from .refusal import Refusal
from .runs import densitometer as densitometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import MetrologySite

    Group = tuple[str, Fixed, Fixed, Fixed, Fixed, Fixed]

# Group, ρ15 from and to below, K0, K1, K2. Text, so that only the table in use takes room as numbers.
_TABLES = {
    "crude": "crude 611.2 1163.8 %s 0 0",
    "lube": "lube 801.3 1163.9 0 0.6278 0",
    5: "gasoline 611.2 770.9 346.4228 0.43884 0,transition 770.9 788 2690.744 0 -0.0033762,"
    "jet 788 838.7 594.5418 0 0,fuel-oil 838.7 1163.9 186.9696 0.4862 0",
    3: "gasoline 611 779 346.42278 0.43884 0,jet 779 839 594.5418 0 0,fuel-oil 839 1164 186.9696 0.48618 0",
}
_MOST_ESTIMATES = 100  # hot transition products need dozens; a usual liquid needs three to five
_FIFTEEN = Fixed(15)
_CTL_SQUARE = Fixed("0.8")
_GAMMA = tuple(Fixed(text).raw for text in ("-1.62080", "0.00021592", "0.87096e6", "4.2092e3"))
_SANE = (Fixed(400), Fixed(1500))  # beyond these no estimate comes back into any table


class Oil:
    """A liquid whose density at 15 °C is known. Temperatures in °C, pressures in MPa gauge.

    A run takes some seven corrections, so they work on raw values: the same digits, with less garbage.
    """

    def __init__(self, rho15: Fixed, group: "Group") -> None:
        self.rho15 = rho15
        self.group, _, _, k0, k1, k2 = group
        self._square = times(rho15.raw, rho15.raw)
        self.alpha15 = Fixed(over(k0.raw + times(k1.raw, rho15.raw), self._square) + k2.raw, True)

    def _ctl(self, t: Fixed) -> int:
        expansion = times(self.alpha15.raw, _FIFTEEN.raw - t.raw)
        return raw_exp(times(expansion, SCALE - times(_CTL_SQUARE.raw, expansion)))

    def _gamma(self, t: Fixed) -> int:
        a, b, c, d = _GAMMA
        return divide(raw_exp(a + times(b, t.raw) + over(c + times(d, t.raw), self._square)), 1000)

    def _squeezed(self, t: Fixed, p: Fixed) -> int:
        left = SCALE - times(self._gamma(t), p.raw)
        if left <= 0:
            raise Refusal("not_a_liquid", t=t, p=p)
        return left

    def ctl(self, t: Fixed) -> Fixed:
        return Fixed(self._ctl(t), True)

    def beta(self, t: Fixed) -> Fixed:
        return self.alpha15 + self.alpha15 * (t - _FIFTEEN) * _CTL_SQUARE * 2 * self.alpha15

    def gamma(self, t: Fixed) -> Fixed:
        return Fixed(self._gamma(t), True)

    def cpl(self, t: Fixed, p: Fixed) -> Fixed:
        return Fixed.ratio(SCALE, self._squeezed(t, p))

    def correction(self, t: Fixed, p: Fixed) -> Fixed:
        """CTL·CPL: a volume at t and P times this is the volume at 15 °C and no pressure."""
        return Fixed.ratio(self._ctl(t), self._squeezed(t, p))

    def density(self, t: Fixed, p: Fixed) -> Fixed:
        return self.rho15 * self.correction(t, p)


class Liquid:
    """A table of coefficients, and the step at which the search for ρ15 stops."""

    def __init__(
        self,
        kind: str,
        group: "str | None" = None,
        step: str = "0.001",
        product_groups: int = 5,
        crude_k0: str = "613.9723",
    ) -> None:
        table = _TABLES[product_groups if kind == "product" else kind].replace("%s", crude_k0)
        rows = [row.split() for row in table.split(",")]
        self.groups: list[Group] = []
        for row in rows:  # plain loops: a push of the settings has little stack left here
            found = (row[0],)
            for text in row[1:]:
                found += (Fixed(text),)
            self.groups.append(found)  # type: ignore
        self.least, self.most = self.groups[0][1], self.groups[-1][2]
        self.kind = kind
        self.step = Fixed(step)
        if group:
            names = [row[0] for row in rows]
            if group not in names:
                code = "bad_group" if kind == "product" else "no_groups"
                raise Refusal(code, key="liquid.group", found=group, kind=kind, choices=names)
            self.groups = [self.groups[names.index(group)]]

    def oil(self, rho15: Fixed) -> Oil:
        """The liquid with this ρ15, in its group; the nearest group if it lies outside the table."""
        for group in self.groups:
            if rho15.raw < group[2].raw:
                return Oil(rho15, group)
        return Oil(rho15, self.groups[-1])

    def from_reading(self, density: Fixed, t: Fixed, p: Fixed) -> Oil:
        """Finds ρ15 by successive estimates from a density read at t and P."""
        rho15 = density
        visited = set()
        for estimates in range(_MOST_ESTIMATES):
            if not _SANE[0].raw < rho15.raw < _SANE[1].raw:
                break
            oil = self.oil(rho15)
            rho15 = density / oil.correction(t, p)
            if estimates and abs(rho15.raw - oil.rho15.raw) <= self.step.raw:
                break
            if estimates > _MOST_ESTIMATES // 2:
                visited.add(oil.group)
        else:
            groups = [group[0] for group in self.groups if group[0] in visited]
            raise Refusal("density_unsettled", density=density, t=t, p=p, groups=groups)
        if not self.least <= rho15 < self.most:
            raise Refusal(
                "density_outside",
                density=density,
                rho15=rho15.rounded(3),
                kind=self.kind,
                least=self.least,
                most=self.most,
            )
        return self.oil(rho15)


def liquid_of(site: "MetrologySite") -> Liquid:
    procedure, given = procedure_of(site), site["liquid"]
    return Liquid(
        given["kind"],
        given.get("group"),
        procedure.density_step,
        procedure.product_groups,
        procedure.crude_k0,
    )
