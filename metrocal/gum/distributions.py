"""The shapes of input distributions (JCGM 101, 6.4), each centred on zero with a half-width of one."""

import math
from dataclasses import dataclass

import numpy as np

from metrocal.units.measure import Floats


@dataclass(frozen=True)
class Shape:
    """`beta` is a trapezoid's top over its base; for inexact limits, their half-width over the whole one."""

    name: str
    beta: float = 0.0

    @property
    def u(self) -> float:
        return {
            "rectangular": 1 / math.sqrt(3),
            "arcsine": 1 / math.sqrt(2),
            "triangular": 1 / math.sqrt(6),
            "trapezoidal": math.sqrt((1 + self.beta**2) / 6),
            "curvilinear": math.sqrt(1 / 3 + self.beta**2 / 9),
        }.get(self.name, 1.0)

    @property
    def is_bounded(self) -> bool:
        return self.name not in ("normal", "t", "constant")

    def draw(self, generator: np.random.Generator, size: int, centre: float, u: float) -> Floats:
        """Draws with this centre and standard deviation."""
        width = u / self.u
        if not self.is_bounded:
            draws = generator.standard_normal(size)
        elif self.name == "rectangular":
            draws, centre, width = generator.random(size), centre - width, 2 * width
        elif self.name == "curvilinear":
            draws = generator.uniform(-1, 1, size) * generator.uniform(1 - self.beta, 1 + self.beta, size)
        else:
            draws = self.quantile(generator.random(size))
        draws *= width
        draws += centre
        return draws

    def quantile(self, probability: Floats) -> Floats:
        if self.name == "arcsine":
            return np.sin(math.pi * (probability - 0.5))
        if self.name == "rectangular":
            return 2 * probability - 1
        inside, beta = np.abs(2 * probability - 1), self.beta  # the probability within ± the quantile
        if self.name == "curvilinear":
            x = np.linspace(1 - beta, 1 + beta, 2001).clip(1e-12)
            cumulative = (x - (1 - beta) + x * np.log((1 + beta) / x)) / (2 * beta)
            distance = np.interp(inside, np.r_[0, cumulative], np.r_[0, x])
        else:
            on_top = inside * (1 + beta) / 2
            distance = np.where(on_top <= beta, on_top, 1 - np.sqrt((1 - inside) * (1 - beta**2)))
        return np.copysign(distance, probability - 0.5)


NORMAL = Shape("normal")
STUDENT = Shape("t")
CONSTANT = Shape("constant")
RECTANGULAR = Shape("rectangular")
TRIANGULAR = Shape("triangular")
ARCSINE = Shape("arcsine")
