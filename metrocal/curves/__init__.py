"""Calibration curves: fitting them, judging them, using them and storing them."""
