"""Explains one operation, and has the documents of its attack validated."""

from typing import NamedTuple

from xaclint.attack import explanation
from xaclint.attack.explanation import Explanation
from xaclint.attack.model import Attack
from xaclint.attack.tree import serialize
from xaclint.files.diagnostics import InputError, UsageError
from xaclint.files.wording import a
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.names import Place
from xaclint.operations.operation import Operation, Step, parse_operation
from xaclint.policy.binding import too_many_places
from xaclint.policy.examples import places_at
from xaclint.policy.globs import glob_matches
from xaclint.policy.lint_paths import path_fault
from xaclint.policy.model import Word
from xaclint.policy.path_syntax import PathError, parse_path
from xaclint.policy.permissions import Permissions
from xaclint.schema.validation import Validator, Validity

_FORMS = "`insert B in A`, `delete B in A`, `replace B with C in A`, `edit A` or `set x in A`"


class Explained(NamedTuple):
    explanation: Explanation
    validity: Validity | None
    """Of all the attack's documents together. None when there is no attack."""


def explain(permissions: Permissions, spelling: str, at: str | None = None) -> Explained:
    """`at` is a path that chooses among the places where the operation is valid."""
    operation = parse_operation(spelling)
    if operation is None:
        raise UsageError(f"`{spelling}` is not an operation; write {_FORMS}")
    try:
        among = None if at is None else _places_at(permissions, operation, at)
        found = explanation.explain(permissions, operation, among)
    except BudgetSpentError as limit:
        raise InputError(too_many_places(permissions.policy, limit)) from None
    if found.attack is None:
        return Explained(found, None)
    validator = Validator(permissions.grammar.schema)
    return Explained(found, _validate(found.attack, validator))


def _places_at(permissions: Permissions, operation: Operation, text: str) -> set[Place]:
    try:
        path = parse_path(text)
    except PathError as fault:
        raise UsageError(f"`{text}` is not a path: {fault.cause}; {fault.cure}") from None
    word = Word(text, permissions.policy.schema.span, path)
    if no_match := path_fault(permissions.places.base, word):
        raise UsageError(no_match.message)
    if not glob_matches(path.last.name, operation.element):
        raise UsageError(f"`{operation}` is made on {a(operation.element)}, and `{text}` is none")
    graph = permissions.graph
    places = places_at(permissions.places, permissions.policy, word)
    steps = [Step(operation, place) for place in graph.places_named.get(operation.element, ())]
    valid = {step.place for step in steps if graph.holds(graph.valid, step)}
    if valid and not valid & places:
        raise UsageError(f"`{operation}` is valid in some places, but not at `{text}`")
    return places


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
    # Before a file is created, and after it is deleted, there is nothing to validate.
    titles.pop("", None)
    return titles
