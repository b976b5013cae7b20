"""Coverage factors (JCGM 100, annex G; EA-4/02, S9 and S10), and the few distributions that they need."""

import math
from statistics import NormalDist

DEFAULT_PROBABILITY = 0.9545
DOMINANT_PROBABILITY = 0.95  # EA-4/02 derives its rules for dominant terms at 95 %


def truncated(dof: float) -> float:
    """ν_eff rounded down (JCGM 100, G.6.4), though not from 3.9999999996 to 3."""
    return math.floor(dof * (1 + 1e-9)) if 1 <= dof < math.inf else dof


def t_quantile(probability: float, dof: float) -> float:
    if math.isinf(dof):
        return NormalDist().inv_cdf(probability)
    from scipy.special import stdtrit

    return float(stdtrit(dof, probability))


def t_probability(t: float, dof: float) -> float:
    """The probability of a value below `t`."""
    if math.isinf(dof):
        return math.erfc(-t / math.sqrt(2)) / 2
    from scipy.special import stdtr

    return float(stdtr(dof, t))


def coverage_factor(dof: float, p: float = DEFAULT_PROBABILITY) -> float:
    """Student's t for a symmetric interval (JCGM 100, table G.2)."""
    return t_quantile((1 + p) / 2, truncated(dof))


def trapezoid_factor(beta: float, p: float) -> float:
    """k of a trapezoid (EA-4/02, S10.9 and S10.10). With β = 1 it is the rectangle's p·√3 (S9.8)."""
    half_interval = p * (1 + beta) / 2 if beta > p / (2 - p) else 1 - math.sqrt((1 - p) * (1 - beta**2))
    return half_interval / math.sqrt((1 + beta**2) / 6)


def implied_dof(k: float) -> float:
    """The degrees of freedom behind a calibration certificate's k, which is for about 95 % (ILAC-P14).

    A k of 2 or less implies none. Nor do 2.58 and 3, which are the normal distribution's for 99 and 99.7 %.
    """
    if k < 2.005 or k == 3 or 2.575 <= k <= 2.58:
        return math.inf
    from scipy.special import stdtridf

    dof = float(stdtridf((1 + DEFAULT_PROBABILITY) / 2, k))
    whole = max(round(dof), 1)
    # k is printed to two decimals: 4.53 stands for 2 degrees of freedom, and not for 1.998.
    return float(whole) if abs(coverage_factor(whole) - k) <= 0.0051 or dof < 1 else dof
