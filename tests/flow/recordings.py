"""Simulated recordings of a 3 L syringe, whose true strokes are known."""

from dataclasses import dataclass

import numpy as np

SHAPES = {
    "steady": lambda x: np.minimum(1, np.minimum(x, 1 - x) / 0.1),
    "sine": lambda x: np.sin(np.pi * x),
    "bell": lambda x: np.sin(np.pi * x) ** 2,
    "square": np.ones_like,
    "shaky": lambda x: np.sin(np.pi * x) ** 0.4 * (1 + 0.1 * np.sin(40 * x) + 0.05 * np.sin(131 * x)),
}


@dataclass
class Simulated:
    """`flows` are the strokes' mean ones in L/s, with their signs. `gains` has the share that some of them
    read.
    """

    flows: list
    shape: str = "steady"
    pause: float = 1.0
    rate: float = 100
    noise: float = 0.001
    offset: float = 0.0
    drift: float = 0.0
    wander: float = 0.0
    gains: dict | None = None
    seed: int = 0

    def flow(self):
        rest = np.zeros(round(self.pause * self.rate))
        parts = [rest]
        for flow in self.flows:
            count = round(3 / abs(flow) * self.rate)
            shape = SHAPES[self.shape]((np.arange(count) + 0.5) / count)
            litres = 3 * np.sign(flow) * (self.gains or {}).get(abs(flow), 1)
            parts += [litres * shape / shape.sum() * self.rate, rest]
        return np.concatenate(parts)

    def signal(self, law=lambda flow: flow):
        clean = law(self.flow())
        along = np.linspace(0, 1, len(clean))
        zero = self.offset + self.drift * along + self.wander * np.sin(2 * np.pi * along + self.seed)
        return clean + zero + np.random.default_rng(self.seed).normal(0, self.noise, len(clean))


def both_ways(*flows, times=1):
    return [sign * flow for flow in flows for _ in range(times) for sign in (1, -1)]


def orifice(flow):
    """A pressure in Pa that goes as the square of the flow."""
    return 2 * flow * np.abs(flow)
