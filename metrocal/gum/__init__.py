"""Uncertainty by JCGM 100 (the GUM) and JCGM 101 (its Monte Carlo supplement)."""
