"""The words that a certificate uses for the record's codes."""

from metrocal.messages import Message

VERDICTS = {
    "pass": Message("Pass"),
    "conditional-pass": Message("Conditional pass"),
    "conditional-fail": Message("Conditional fail"),
    "fail": Message("Fail"),
}
SERIES = {
    "before": Message("Before adjustment"),
    "after": Message("After adjustment"),
    "rising": Message("Rising"),
    "falling": Message("Falling"),
    "inspiration": Message("Inspiration"),
    "expiration": Message("Expiration"),
}
CHARACTERISTICS = {
    "fiducial_error": Message("Fiducial error"),
    "repeatability": Message("Repeatability"),
    "hysteresis": Message("Hysteresis"),
    "reproducibility": Message("Reproducibility"),
    "eccentricity": Message("Eccentricity"),
    "minimum_weight": Message("Minimum weight"),
    "zero_deviation": Message("Zero deviation"),
    "error_span": Message("Error span"),
    "leakage": Message("Leakage"),
    "measuring_range": Message("Measuring range, each way"),
    "sensitivity": Message("Mean sensitivity"),
    "asymmetry": Message("Asymmetry index Sy"),
    "discrimination_threshold": Message("Discrimination threshold, at most"),
    "accuracy": Message("Largest error, of full scale"),
    "dead_space": Message("Dead space"),
    "reynolds": Message("Largest Reynolds number"),
    "rms_error": Message("Root-mean-square volume error"),
    "largest_error": Message("Largest volume error"),
    "flows_tried": Message("Different flows tried"),
}
DISTRIBUTIONS = {
    "normal": Message("normal"),
    "t": Message("Student's t"),
    "constant": Message("constant"),
    "rectangular": Message("rectangular"),
    "triangular": Message("triangular"),
    "arcsine": Message("arcsine"),
    "trapezoidal": Message("trapezoidal"),
    "curvilinear": Message("inexact limits"),
}
CONDITIONS = {
    "temperature": Message("Temperature"),
    "humidity": Message("Relative humidity"),
    "pressure": Message("Atmospheric pressure"),
    "reference_temperature": Message("Temperature to which flows refer"),
    "reference_pressure": Message("Pressure to which flows refer"),
}

# Words that reach a sentence as a value, or that a limit's text may hold. Listed here so that catalogues have
# them.
IN_SENTENCES = (
    Message("temperature"),
    Message("humidity"),
    Message("pressure"),
    Message("leakage"),
    Message("hysteresis"),
    Message("repeatability"),
    Message("flows tried"),
    Message("fiducial error"),
    Message("zero deviation"),
    Message("error span"),
    Message("measuring range"),
    Message("sensitivity"),
    Message("asymmetry"),
    Message("discrimination threshold"),
    Message("accuracy"),
    Message("dead space"),
    Message("reynolds"),
    Message("rms error"),
    Message("largest error"),
    Message("eccentricity"),
    Message("reproducibility"),
    Message("minimum weight"),
    Message("every single reading"),
    Message("inspiration"),
    Message("expiration"),
    Message("intercept"),
    Message("slope"),
    Message("gain"),
    Message("offset"),
)
IN_TITLES = (  # the parts of the catalogue's titles
    Message("Sphygmomanometer"),
    Message("initial verification or after repair"),
    Message("periodic verification"),
    Message("Automated sphygmomanometer"),
    Message("hysteresis"),
    Message("Pressure gauge"),
    Message("Weighing instrument"),
    Message("initial verification"),
    Message("in service"),
    Message("type approval"),
    Message("verification"),
    Message("Water meter"),
    Message("water up to 30 °C"),
    Message("new"),
    Message("in use"),
    Message("water above 30 °C"),
    Message("Fuel dispenser"),
    Message("Clinical thermometer"),
    Message("mercury in glass"),
    Message("Spirometer"),
    Message("with a 3 L syringe"),
    Message("the limit on volume alone"),
    Message("Weight"),
    Message("conventional mass"),
    Message("Piston pipette"),
    Message("air displacement"),
    Message("single channel"),
    Message("multi-channel"),
    Message("Platinum thermometer"),
    Message("wire wound"),
    Message("film"),
    Message("Thermocouple"),
)
IN_LIMITS = (
    Message("the larger of"),
    Message("and"),
    Message("of reading"),
    Message("of span"),
    Message("of full scale"),
    Message("digits"),
    Message("digit"),
    Message("to"),
)

# Warnings about the job's files and the catalogue: for the operator to act on, not for the customer to read.
# What was left out of a table is printed too, but from the record's account of that table.
FOR_THE_OPERATOR = (
    "skipped-row", "unused-column", "unused-input", "capital-u", "unchecked-tolerance", "untraceable",
    "accreditation",
)  # fmt: skip
