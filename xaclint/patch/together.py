"""Patches against a leak of roles that are held together.

`deny` and `never` win over any role's grants. So one role can close the leak with a rule that takes
nothing from those who hold only the others. The caller checks every patch.
"""

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import accumulate

from xaclint.analysis.bypasses import Bypass
from xaclint.files.source import Source
from xaclint.operations.sets import NO_OPERATIONS, Operations
from xaclint.patch.editor import apply_revision
from xaclint.patch.model import Edit, Patch
from xaclint.patch.render import Value
from xaclint.patch.revision import Revision
from xaclint.patch.scoped import write_rules
from xaclint.policy.model import Policy, upholding
from xaclint.policy.permissions import Permissions
from xaclint.repair.guard import Candidates, as_entries

_REASON = "Together with another role, this opens a route around a denial."


def guarding(host: Policy, together: Permissions, bypass: Bypass) -> Iterator[Patch]:
    """Each way to add guards to `host` that may end a bypass of its deny rule."""
    if bypass.by_default or not bypass.rebuilds:
        return
    for choice in Candidates(together, bypass.rule, bypass.operations).against_rebuilding():
        entries: list[Value] = []
        for rule, entry in as_entries(choice):
            entries.append({**entry, "reason": upholding(rule)})
        yield apply_revision(host, Revision({"never": Revision(appended=entries)}))


def denying(host: Policy, together: Permissions, operations: Operations) -> Patch:
    """Adds rules to `host` that deny operations of the combination, and no others."""
    rules = write_rules(together.places, operations, NO_OPERATIONS).rules
    entries: list[Value] = [{**rule.value(), "reason": _REASON} for rule in rules]
    return apply_revision(host, Revision({"deny": Revision(appended=entries)}))


def patch_to(source: Source, text: str) -> Patch:
    """One patch for all that several in a row have done to a file."""
    old, new = source.text.splitlines(keepends=True), text.splitlines(keepends=True)
    starts = [0, *accumulate(map(len, old))]
    edits = []
    for tag, first, end, new_first, new_end in SequenceMatcher(None, old, new).get_opcodes():
        if tag != "equal":
            edits.append(Edit(starts[first], starts[end], "".join(new[new_first:new_end])))
    return Patch(source, tuple(edits))
