"""Reading, converting, printing and rounding quantities."""
