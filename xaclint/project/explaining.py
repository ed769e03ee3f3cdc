"""Explains one operation, and has the documents of its attack validated."""

from typing import NamedTuple

from xaclint.attack import explanation
from xaclint.attack.build import Attack
from xaclint.attack.explanation import Explanation
from xaclint.attack.tree import serialize
from xaclint.files.diagnostics import UsageError
from xaclint.operations.operation import parse_operation
from xaclint.policy.permissions import Permissions
from xaclint.schema.validation import Validator, Validity

_FORMS = "`insert B in A`, `delete B in A`, `replace B with C in A`, `edit A` or `set x in A`"


class Explained(NamedTuple):
    explanation: Explanation
    validity: Validity | None
    """Of all the attack's documents together. None when there is no attack."""


def explain(permissions: Permissions, spelling: str) -> Explained:
    operation = parse_operation(spelling)
    if operation is None:
        raise UsageError(f"`{spelling}` is not an operation; write {_FORMS}")
    found = explanation.explain(permissions, operation)
    if found.attack is None:
        return Explained(found, None)
    validator = Validator(permissions.grammar.schema)
    return Explained(found, _validate(found.attack, validator))


def _validate(attack: Attack, validator: Validator) -> Validity:
    """Valid only if every document is. One that is invalid outweighs one that is in doubt."""
    overall = Validity(True)
    for text, title in _titled_documents(attack).items():
        verdict = validator.validate(text)
        if verdict.valid:
            continue
        verdict = Validity(verdict.valid, f"{title}: {verdict.reason}")
        if verdict.valid is False:
            return verdict
        if overall.valid:
            overall = verdict
    return overall


def _titled_documents(attack: Attack) -> dict[str, str]:
    """The text of each distinct document, with the words that name it to the user."""
    titles = {serialize(attack.before): "at the start"}
    for number, document in enumerate(attack.documents[1:], 1):
        titles.setdefault(serialize(document), f"after step {number}")
    titles.setdefault(serialize(attack.after), "in the result")
    return titles
