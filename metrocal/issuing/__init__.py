"""Calibrating, certifying and verifying: the one place that joins the layers."""
