"""The paper's other way out: allow what can be done anyway. It widens access."""

from xaclint.analysis.consistency import Analysis
from xaclint.operations.sets import Operations, subtract, unite


def grant(analysis: Analysis) -> Operations:
    """The denied operations to allow. New grants can open new routes, so this goes in rounds."""
    granted: Operations = {}
    while not analysis.consistent:
        granted = unite([granted, analysis.bypassed, analysis.undecided])
        allowed = unite([analysis.allowed, granted])
        analysis = Analysis(analysis.places, allowed, subtract(analysis.denied, granted))
    return granted
