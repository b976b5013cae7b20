"""The peers' ways of doing each piece of work.

Each function gives the figures that must agree with metrocal's.
"""

import warnings

import numpy as np


def metrolopy_mass(trials):
    import metrolopy as uc

    def rectangular(value, half_width, unit):
        return uc.gummy(uc.UniformDist(center=value, half_width=half_width), unit=unit)

    mass = uc.gummy(100000, 0.05, unit="mg") + uc.gummy(1.234, 0.02, unit="mg")
    air, weight, reference = (
        rectangular(*given, "kg/m**3") for given in ((1.2, 0.1), (8000, 1000), (8000, 50))
    )
    result = mass * (1 + (air - uc.gummy(1.2, unit="kg/m**3")) * (1 / weight - 1 / reference)) - uc.gummy(
        100000, unit="mg"
    )
    result.p, result.cimethod = 0.95, "symmetric"
    result.sim(trials)
    return [result.xsim, result.usim, *result.cisim]


def suncal_mass_model():
    import suncal

    model = suncal.Model("dm = (m + d)*(1 + (a - 1.2)*(1/w - 1/r)) - 100000")
    for name, value, u in (("m", 100000, 0.05), ("d", 1.234, 0.02)):
        model.var(name).measure(value).typeb(std=u)
    for name, value, half_width in (("a", 1.2, 0.1), ("w", 8000, 1000), ("r", 8000, 50)):
        model.var(name).measure(value).typeb(dist="uniform", a=half_width)
    return model


def suncal_mass(model, trials):
    result = model.monte_carlo(samples=trials)
    interval = result.expand("dm", conf=0.95)
    return [
        float(figure)
        for figure in (result.expected["dm"], result.uncertainty["dm"], interval.low, interval.high)
    ]


def suncal_line(x, y, u_x, u_y):
    from suncal import curvefit

    result = curvefit.CurveFit(curvefit.Array(x, y, ux=u_x, uy=u_y)).calculate_lsq()
    return list(result.coeffs[::-1])


def gtc_line(x, y, u_x, u_y):
    from GTC import type_a

    return [parameter.x for parameter in type_a.line_fit_wtls(x, y, u_x, u_y).a_b]


def gtc_budget(size):
    from GTC import reporting, ureal

    total = sum((1 + i / size) * ureal(1.0, 0.01, 10 + i, label=f"x{i}") for i in range(size))
    reporting.k_factor(total.df, 95.45)
    return [total.u, total.df, len(reporting.budget(total, trim=0))]


def unumpy_king(parameters, covariance, volts, u):
    from uncertainties import correlated_values, unumpy

    with warnings.catch_warnings(action="ignore"):
        a, b, n = correlated_values(parameters, covariance)
        speeds = ((unumpy.uarray(volts, u) ** 2 - a) / b) ** (1 / n)
        return np.r_[unumpy.nominal_values(speeds), unumpy.std_devs(speeds)]
