"""The work that is timed. It needs only the public names of 0.1.0, so that both versions can run it."""

import numpy as np

import metrocal as mc

MASS = 'dm = (m_R + dm_R)*(1 + (rho_a - "1.2 kg/m3")*(1/rho_W - 1/rho_R)) - "100 g"'


def mass(trials, **options):
    inputs = {
        "m_R": mc.normal("100000 mg", u="0.05 mg"),
        "dm_R": mc.normal("1.234 mg", u="0.02 mg"),
        "rho_a": mc.rectangular("1.2 kg/m3", "0.1 kg/m3"),
        "rho_W": mc.rectangular("8000 kg/m3", "1000 kg/m3"),
        "rho_R": mc.rectangular("8000 kg/m3", "50 kg/m3"),
    }
    result = mc.monte_carlo(MASS, inputs, trials=trials, seed=1, **options)
    return [figure.magnitude for figure in (result.value, result.u, result.low, result.high)]


def line_points(size):
    generator, x = np.random.default_rng(1), np.linspace(0, 10, size)
    u_x, u_y = generator.uniform(0.01, 0.03, size), generator.uniform(0.02, 0.08, size)
    return x + generator.normal(0, u_x), 1 + 2 * x + generator.normal(0, u_y), u_x, u_y


def fit_line(x, y, u_x, u_y):
    curve = mc.fit(
        mc.quantity(x, "V"), mc.quantity(y, "kPa"), u_x=mc.quantity(u_x, "V"), u_y=mc.quantity(u_y, "kPa")
    )
    return [parameter.magnitude.nominal_value for parameter in curve.parameters.values()]


def large_budget(size):
    result = mc.evaluate(
        sum((1 + i / size) * mc.normal("1 V", u="10 mV", dof=10 + i, label=f"x{i}") for i in range(size))
    )
    return [result.u.magnitude, result.dof, len(result.budget)]


def king_and_samples():
    speeds = np.linspace(2, 20, 12)
    volts = np.sqrt(1.85 + 0.8 * speeds**0.45) + np.random.default_rng(1).normal(0, 5e-4, 12)
    curve = mc.fit(mc.quantity(volts, "V"), mc.quantity(speeds, "m/s"), "king")
    return curve, np.random.default_rng(2).uniform(volts[0], volts[-1], 10**7)


def write_recording(path, rows):
    lines = "".join(f"{i / 330:.6f};{i % 977 / 7:.5f}\n" for i in range(rows))
    path.write_text("t [s];p [Pa]\n" + lines.replace(".", ","))
