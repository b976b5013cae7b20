"""Formulas for air, water and thermometers, on bare numbers: floats, arrays or uncertain ones."""
