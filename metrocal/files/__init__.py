"""Job, budget and catalogue files, tables of readings, and the certificates of standards."""
