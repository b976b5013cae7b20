"""Writes the simulated readings of the examples again: python examples/simulate.py"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import metrocal as mc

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


def drifted(litres_a_second, diameter):
    """The voltage of the probe above after it has drifted, in a mouthpiece whose profile factor is 0.9."""
    speed = np.abs(litres_a_second) / 1000 / (np.pi / 4 * diameter**2) / 0.9
    return (np.sqrt(1.88 + 0.80 * np.hypot(speed, 0.12) ** 0.45) - 1.4) * 8


def hand_on(example, to):
    with TemporaryDirectory() as folder:
        (record := Path(folder, "record.json")).write_text(
            mc.calibrate(HERE / example).to_json(), encoding="utf-8"
        )
        mc.load_curve(record).save(HERE / to / "curve.json")


def recalibration(noise):
    """A striped syringe of 1 L under an unsteady hand. The sensor's spot is 0.4 of a stripe wide."""
    rate, flows = 250, [np.zeros(20)]
    for number, duration in enumerate((5.2, 3.6, 2.5, 1.8, 1.3, 0.9, 0.7, 0.54)):
        along = np.linspace(0, 1, round(duration * rate))
        shape = np.sin(np.pi * along) ** 0.15 * (1 + 0.08 * np.sin(9 * along + noise.uniform(0, 6)))
        flows += [(-1) ** number * shape / shape.sum() * rate, np.zeros(20)]
    flow = np.concatenate(flows)
    white, red, green, black = (62, 62, 62), (49, 33, 34), (40, 43, 34), (33, 32, 32)
    stripes = np.array([white, *(red, green, black) * 2, red, green, white], dtype=float)
    past = (10 * (np.cumsum(flow) - flow / 2)[:, None] / rate - np.arange(1, 10)) / 0.4 + 0.5
    dark = np.full((len(flow), 3), (4, 5, 6))
    lit = stripes[0] + past.clip(0, 1) @ np.diff(stripes, axis=0) + dark + noise.normal(0, 0.2, dark.shape)
    volts = drifted(flow, 0.015) + noise.normal(0, 0.003, len(flow))
    colours = [f"{colour}{lamp} [kHz]" for lamp in ("", " dark") for colour in ("red", "green", "blue")]
    rows = np.c_[np.arange(len(flow)) / rate, lit, dark, volts]
    write(
        "recalibration/log.csv",
        ",".join(["time [s]", *colours, "voltage [V]"]),
        rows,
        [".3f", *[".1f"] * 3, *"ggg", ".3f"],
    )
    hand_on("hotwire", "recalibration")


def hotwire_spirometer(noise):
    rate, parts = 100, [np.zeros(60)]
    for duration in (3.2, 2.9, 1.7, 1.6, 0.95, 0.9, 0.55, 0.52):
        for _ in range(2):
            shape = np.sin(np.linspace(0, np.pi, round(duration * rate) + 1)) ** noise.uniform(0.4, 0.7)
            parts += [3 * noise.normal(1, 0.002) * shape / shape.sum() * rate, np.zeros(60)]
    flow = np.concatenate(parts)
    rows = zip(
        np.arange(len(flow)) / rate, drifted(flow, 0.028) + noise.normal(0, 0.003, len(flow)), strict=True
    )
    write("hotwire-spirometer/recording.csv", "time [s],voltage [V]", rows, [".2f", ".3f"])
    hand_on("recalibration", "hotwire-spirometer")


if __name__ == "__main__":
    for simulate in (hotwire, flowmeter, spirometer, recalibration, hotwire_spirometer):
        simulate(np.random.default_rng(1))
