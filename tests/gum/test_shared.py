"""Errors that every use shares, and the degrees of freedom that a certificate's k implies."""

import math

import numpy as np
import pytest

from metrocal.gum.coverage import implied_dof
from metrocal.gum.propagation import propagate
from metrocal.gum.shared import Profile, Shared
from metrocal.units.unit import ONE

PROFILE = Profile(np.array([0.0, 10]), np.array([5.0, 13]), np.array([3.0, 5]), np.array([4, math.inf]))


def test_ten_resistors_against_one_standard():
    """JCGM 100, 5.2.2: 10 × 100 mΩ is 1 Ω, and not 0.32 Ω."""
    standard = Shared(8)
    total = propagate(sum(standard.use(1000, 0.1, ONE, "R", dof=8) for _ in range(10)), ONE)
    assert (total.value, total.u, total.dof) == pytest.approx((10_000, 1, 8))


def test_only_the_common_part_cancels_between_two_values():
    difference = PROFILE.use(10, ONE, "S") - PROFILE.use(0, ONE, "S")
    assert difference.std_dev == pytest.approx(math.hypot(12 - 4, 3, 5))
    assert (PROFILE.use(5, ONE, "S") - PROFILE.use(5, ONE, "S")).std_dev == 0


@pytest.mark.parametrize(("at", "u", "dof"), [(0, 5, 4), (2.5, 7, 4), (10, 13, math.inf)])
def test_each_use_has_the_uncertainty_and_the_degrees_of_freedom_of_its_place(at, u, dof):
    found = propagate(PROFILE.use(at, ONE, "S"), ONE)
    assert (found.u, found.dof, len(found.rows)) == pytest.approx((u, dof, 1))


@pytest.mark.parametrize(
    ("k", "dof"),
    [(13.97, 1), (4.53, 2), (3.31, 3), (2.87, 4), (2.28, 10), (2.13, 20), (2, math.inf), (3, math.inf)],
)
def test_k_implies_the_degrees_of_freedom_of_table_g2(k, dof):
    assert implied_dof(k) == dof
