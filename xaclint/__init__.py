"""Proves, repairs and enforces write-access policies for XML documents.

`__all__` is the whole public API. The function `repair` hides the subpackage of that name as an
attribute, so its modules are reached with `from xaclint.repair... import`.
"""

from xaclint.api import check, compare, enforce, explain, graph, normalize, repair
from xaclint.files.diagnostics import InputError, UsageError
from xaclint.version import __version__

__all__ = [
    "InputError",
    "UsageError",
    "__version__",
    "check",
    "compare",
    "enforce",
    "explain",
    "graph",
    "normalize",
    "repair",
]
