"""A measured figure and its target."""

from typing import NamedTuple


class Figure(NamedTuple):
    """With neither bound it is only reported."""

    name: str
    value: float
    unit: str
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (
            self.most is None or self.value <= self.most
        )

    def __str__(self) -> str:
        bounds = (("at least", self.least), ("at most", self.most))
        target = ", ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)
        verdict = target and f"{target}: {'met' if self.met else 'MISSED'}"
        value = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"{self.name:<66}{value:>8} {self.unit:<6} {verdict}".rstrip()
