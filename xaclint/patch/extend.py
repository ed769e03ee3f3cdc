"""A partial policy's text, made total."""

from collections.abc import Sequence

from xaclint.operations.sets import Operations, subtract, unite
from xaclint.patch.editor import apply_revision
from xaclint.patch.model import Patch
from xaclint.patch.render import Comment, Value
from xaclint.patch.revision import Children, Revision
from xaclint.patch.scoped import write_rules
from xaclint.policy.permissions import Permissions


def make_total(
    permissions: Permissions, additions: Sequence[tuple[str, Operations]], spare: Operations
) -> Patch:
    """Adds `default: deny`, and allow rules for each addition under its comment.

    The new rules may also cover `spare`. What is granted by then is not granted again.
    """
    granted = permissions.allowed
    spare = subtract(spare, permissions.denied_by_rule)
    items: list[Value] = []
    for comment, operations in additions:
        if wanted := subtract(operations, granted):
            written = write_rules(permissions.places, wanted, spare)
            items += [Comment(comment), *(rule.value() for rule in written.rules)]
            granted = unite([granted, written.operations])
    changes: Children = {}
    if not permissions.total:
        changes["default"] = "deny"
    if items:
        changes["allow"] = Revision(appended=items)
    return apply_revision(permissions.policy, Revision(changes))
