"""From a procedure's results to the record: uncertainties, requirements, verdicts and their words."""
