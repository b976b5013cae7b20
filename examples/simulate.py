"""Writes the simulated readings of the examples again: python examples/simulate.py"""

from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def write(name, header, rows, formats, delimiter=","):
    lines = [
        delimiter.join(format(cell, spec) for cell, spec in zip(row, formats, strict=True)) for row in rows
    ]
    body = "\n".join(lines).replace(".", "," if delimiter == ";" else ".")
    text = f"# Simulated readings: no instrument was measured.\n{header}\n{body}\n"
    (HERE / name).write_text(text, encoding="utf-8", newline="\n")


def hotwire(noise):
    """King's law behind an amplifier, with the speed told by the shedding from a cylinder of 1 mm."""
    rows = [(0, 0, *[(1.47 - 1.4) * 8] * 3)]
    for speed in (1.5, 2.0, 2.5, 3.6, 5.2, 6.5, 8, 10, 12.5, 15):
        reynolds = speed * 1e-3 / 1.69e-5
        frequency = (0.212 * reynolds - (4.5 if reynolds < 170 else 2.7)) * 1.69e-5 / 1e-6
        bridge = np.sqrt(1.85 + 0.80 * speed**0.45)
        rows.append(
            (
                frequency * noise.normal(1, 0.003),
                0.003 * frequency,
                *((bridge - 1.4) * 8 + noise.normal(0, 0.003, 3)),
            )
        )
    write(
        "hotwire/readings.csv",
        "frequency [Hz],u(frequency) [Hz],voltage 1 [V],voltage 2 [V],voltage 3 [V]",
        rows,
        [".1f", ".1f", *[".4f"] * 3],
    )


def flowmeter(noise):
    flows = np.array([0.1, 0.25, 0.5, 1, 2, 3, 4, 6, 8])
    rows = []
    for flow in np.r_[-flows[::-1], 0, flows]:
        k, r = (1.25, 0.38) if flow > 0 else (-1.12, 0.36)
        rows.append(
            (flow, *(k * r * abs(flow) ** 0.5 / (1 + r * abs(flow) ** 0.5) + noise.normal(0, 0.002, 5)))
        )
    header = "flow [L/min]," + ",".join(f"run {n} [V]" for n in range(1, 6))
    write("flowmeter/readings.csv", header, rows, ["g", *[".4f"] * 5])


def spirometer(noise):
    """A pneumotachograph whose pressure rises faster than the flow, under strokes of a 3 L syringe."""
    rate, parts = 50, [np.zeros(25)]
    for duration in (5, 4.6, 2.6, 2.4, 2.2, 1.3, 1.2, 1.1, 0.66, 0.62, 0.58):
        for sign, gain in ((1, 30.0), (-1, 29.4)):
            shape = np.sin(np.linspace(0, np.pi, round(duration * rate) + 1)) ** noise.uniform(0.6, 1)
            flow = 3 * noise.normal(1, 0.002) * shape / shape.sum() * rate
            parts += [sign * gain * flow * (1 + 0.011 * flow), np.zeros(20)]
    signal = np.concatenate(parts)
    rows = zip(np.arange(len(signal)) / rate, signal + 0.4 + noise.normal(0, 0.05, len(signal)), strict=True)
    write("spirometer/recording.csv", "time [s],pressure [Pa]", rows, [".2f", ".2f"])


if __name__ == "__main__":
    for simulate in (hotwire, flowmeter, spirometer):
        simulate(np.random.default_rng(1))
