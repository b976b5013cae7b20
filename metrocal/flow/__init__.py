"""Flow benches: air, reference speeds, bidirectional flowmeters and calibration syringes."""
