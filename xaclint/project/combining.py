"""Finds what is wrong with roles that one member holds together, and with none of them alone."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path

from xaclint.files.diagnostics import Diagnostic, InputError, Related, UsageError, error, warning
from xaclint.files.source import Source
from xaclint.operations.budget import BudgetSpentError
from xaclint.operations.sets import Operations, unite
from xaclint.policy.combined import combine
from xaclint.policy.holding import Holding, Holdings
from xaclint.policy.model import Policy
from xaclint.policy.permissions import Permissions
from xaclint.project.results import Checked
from xaclint.project.spelling import parse_operations, spell_operations
from xaclint.project.workspace import Workspace


def find_holdings(
    workspace: Workspace, roles: Sequence[Checked]
) -> tuple[list[Holding], list[Diagnostic]]:
    """The combinations to analyse, and the faults in how the policies share files."""
    # Patterns start at the top of a repository, so those of two repositories share no file.
    by_repository: dict[Path | None, list[Checked]] = {}
    for role in roles:
        if role.permissions.policy.documents:
            by_repository.setdefault(workspace.files.work_tree(role.source.path), []).append(role)
    found: list[Holding] = []
    faults: list[Diagnostic] = []
    for together in by_repository.values():
        holdings = Holdings([role.permissions.policy for role in together])
        try:
            own = holdings.combinations()
            faults += _schema_warnings(workspace, together, holdings, own)
        except BudgetSpentError as limit:
            faults.append(too_many_cases(together[-1].permissions.policy, limit))
            continue
        found += own
    return found, faults


def check_together(
    workspace: Workspace, holding: Holding, alone: Mapping[Source, Checked]
) -> Checked:
    """Leaves out the leaks that one of the roles has alone. Raises `InputError`."""
    roles = [alone[policy.source] for policy in holding.policies]
    for other in roles[1:]:
        if not _have_one_schema(workspace, roles[0].permissions, other.permissions):
            raise InputError(_held_with_two_schemas(roles[0], other, holding))
    try:
        permissions = combined_permissions(workspace, holding.policies)
        return Checked(permissions, holding, known_leaks(permissions, roles))
    except InputError as fault:
        note = f"note: {holding.description}"
        noted = (each._replace(notes=(note, *each.notes)) for each in fault.diagnostics)
        raise InputError(*noted) from None


def held_permissions(workspace: Workspace, paths: Sequence[Path]) -> Permissions:
    """Of the policies in these files, held as one. Raises `InputError` or `UsageError`."""
    roles = [workspace.policy(path).require() for path in dict.fromkeys(paths)]
    if not all(_have_one_schema(workspace, roles[0], role) for role in roles):
        raise UsageError("these policies name different schemas, so they cannot be held together")
    return combined_permissions(workspace, [role.policy for role in roles])


def combined_permissions(workspace: Workspace, policies: Sequence[Policy]) -> Permissions:
    """Of policies that have no errors, and one schema. Raises `InputError`."""
    schema = workspace.policy(policies[0].source.path).schema
    assert schema
    assert schema.grammar
    return combine(policies, schema.grammar)


def known_leaks(permissions: Permissions, roles: Sequence[Checked]) -> Operations:
    """The operations that leak in one of the roles alone, in the places of their combination."""
    lines = []
    for role in roles:
        if not role.analysis.consistent:
            leaked = unite([role.analysis.bypassed, role.analysis.undecided])
            lines += spell_operations(role.permissions.places, leaked)
    # A line stands only for the places that it surely covers, so no new leak passes for known.
    return parse_operations(permissions.places, lines)


def _have_one_schema(workspace: Workspace, first: Permissions, second: Permissions) -> bool:
    """Catalogs can give one file other modules, so all the files count."""
    one, other = first.grammar.schema.sources, second.grammar.schema.sources
    if len(one) != len(other):
        return False
    real_path = workspace.files.real_path
    paths = ((own.path, theirs.path) for own, theirs in zip(one, other, strict=True))
    return one is other or all(a == b or real_path(a) == real_path(b) for a, b in paths)


def _schema_warnings(
    workspace: Workspace, roles: Sequence[Checked], holdings: Holdings, held: Sequence[Holding]
) -> Iterator[Diagnostic]:
    """For policies that share a file but no member. Sharing both is an error."""
    together: set[tuple[Source, Source]] = set()
    for holding in held:
        together.update(combinations([policy.source for policy in holding.policies], 2))
    for first, second in combinations(roles, 2):
        is_alike = _have_one_schema(workspace, first.permissions, second.permissions)
        if is_alike or (first.source, second.source) in together:
            continue
        one, other = first.permissions.policy, second.permissions.policy
        if document := holdings.shared_document(one, other):
            note = "help: name one schema in both, or narrow their `documents`"
            message = _two_schemas(one, document)
            related = [Related("the other schema", one.schema.span)]
            yield warning("different-schemas", message, other.schema.span, note, related=related)


def _held_with_two_schemas(first: Checked, second: Checked, holding: Holding) -> Diagnostic:
    one, other = first.permissions.policy, second.permissions.policy
    return error(
        "uncombinable-roles",
        _two_schemas(one, holding.document),
        other.schema.span,
        f"note: {holding.description}, and their rules cannot be put together",
        "help: name one schema in both, or narrow their `documents` or `members`",
        related=[Related("the other schema", one.schema.span)],
    )


def _two_schemas(other: Policy, document: str) -> str:
    return f"`{other.source.name}` also governs `{document}`, but with another schema"


def too_many_cases(policy: Policy, limit: BudgetSpentError) -> Diagnostic:
    message = f"the policies' `members` or `documents` overlap in more than {limit}"
    note = "help: start patterns at the top with `/`, and use fewer globs with `*` at both ends"
    return error("limit-exceeded", message, policy.documents[0].span, note)
