"""Whether a document is valid, by libxml2 or xmlschema. The analysis never asks."""

from xaclint.schema.validation.validator import Validator
from xaclint.schema.validation.validity import Validity

__all__ = ["Validator", "Validity"]
