"""Another laboratory's Digital Calibration Certificate as a standard's calibration."""
