"""From a record to HTML, PDF and the Digital Calibration Certificate. Nothing here computes a result."""
