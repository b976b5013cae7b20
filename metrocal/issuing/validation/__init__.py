"""Published worked examples, computed by this installed copy through its public interface."""

from metrocal.issuing.validation import general, mass, thermometry
from metrocal.issuing.validation.figure import PublishedFigure

CASES = general.CASES | mass.CASES | thermometry.CASES

__all__ = ["CASES", "PublishedFigure"]
