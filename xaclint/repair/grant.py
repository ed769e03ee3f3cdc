"""The paper's other way out: allow what can be done anyway. It widens access."""

from xaclint.analysis.consistency import Analysis
from xaclint.operations.sets import Operations, subtract, unite


def grant(analysis: Analysis) -> Operations:
    """The denied operations to allow."""
    granted: Operations = {}
    while not analysis.consistent:
        granted = unite([granted, analysis.bypassed, analysis.undecided])
        allowed, denied = unite([analysis.allowed, granted]), subtract(analysis.denied, granted)
        analysis = Analysis(analysis.space, allowed, denied)
    return granted
