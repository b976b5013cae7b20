"""A simulated striped syringe of 1 L, whose true flows are known."""

from dataclasses import dataclass

import numpy as np

import metrocal as mc
from metrocal.flow.stripes import ORDER

KILOHERTZ = {"black": (33, 32, 32), "red": (49, 33, 34), "green": (40, 43, 34), "white": (62, 62, 62)}
AREA = np.pi / 4 * 0.015**2


def strokes(*durations):
    """Steps of (seconds, litres): each stroke out, with a pause, and back in a second."""
    return [
        (0, 0),
        *(step for each in durations for step in ((0.3, 0), (each, 1), (0.3, 0), (1, -1))),
        (0.3, 0),
    ]


@dataclass
class Striped:
    """`spot` is the sensor's, in stripes.

    The hand's speed wavers by `shake`, and `misread` of the samples are.
    """

    path: list
    step: float = 0.002
    noise: float = 0.2
    spot: float = 0.0
    shake: float = 0.0
    misread: float = 0.0
    seed: int = 1

    def __post_init__(self):
        generator, corners = np.random.default_rng(self.seed), np.cumsum(self.path, axis=0)
        self.time = np.arange(0, corners[-1, 0], self.step)
        turns, phases = 2 * np.pi * generator.uniform(0.7, 6, (3, 1)), generator.uniform(0, 7, (3, 1))
        warped = self.time + (self.shake / 3 * np.sin(turns * self.time + phases) / turns).sum(axis=0)
        self.litres = np.interp(warped, *corners.T)
        self.speeds = np.abs(np.gradient(self.litres, self.time)) / 1000 / AREA
        palette = np.array([KILOHERTZ[name] for name in ORDER], dtype=float)
        past = (10 * self.litres[:, None] - np.arange(1, 10)) / max(self.spot, 1e-9) + 0.5
        seen = palette[0] + past.clip(0, 1) @ np.diff(palette, axis=0)
        wrong = generator.random(len(seen)) < self.misread
        seen[wrong] = palette[generator.integers(4, size=wrong.sum())]
        self.dark = generator.uniform(3, 9, 3) + 0 * seen
        self.lit = seen + self.dark + generator.normal(0, self.noise, seen.shape)

    def read(self, **options):
        lit, dark = (
            {name: mc.quantity(part[:, i], "kHz") for i, name in enumerate(("red", "green", "blue"))}
            for part in (self.lit, self.dark)
        )
        return mc.read_stripes(mc.quantity(self.time, "s"), lit, dark, **{"diameter": "15 mm", **options})

    def true_flows(self):
        """Of the inner stripes of each stroke out."""
        times = []
        for edge in np.arange(1, 10) / 10:
            at = np.flatnonzero((self.litres[:-1] < edge) & (self.litres[1:] >= edge))
            times.append(self.time[at] + self.step * (edge - self.litres[at]) / np.diff(self.litres)[at])
        return (0.1 / np.diff(times, axis=0)).T.ravel()
