"""Tolerances, decision rules and risk (JCGM 106, ILAC-G8)."""
