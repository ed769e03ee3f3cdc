"""What a member gains by roles that are held together, and by none of them alone.

One role's `deny` and `never` win over another's `allow`. So a role that loses a rule, a member or a
file can be no wider itself, and yet open what another role allows.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from xaclint.difference.causes import Cause
from xaclint.difference.tally import NO_GAINS, Group
from xaclint.difference.versions import Version, difference, granting_nothing, is_unchanged
from xaclint.files.diagnostics import InputError
from xaclint.files.source import Source
from xaclint.operations.budget import BudgetSpentError
from xaclint.policy.combined import combine
from xaclint.policy.holding import Holding, Holdings
from xaclint.project.combining import too_many_cases
from xaclint.project.compared import Compared, Comparison, History
from xaclint.project.comparing import Pair, sources_of, version_of

_Roles = Mapping[Path, Version]


def compare_combinations(comparison: Comparison, pairs: Sequence[Pair]) -> None:
    """Adds those that involve one of the compared policies. `pairs` are all of a repository's."""
    old = {p.old.source: version_of(p.old) for p in pairs if p.old and p.old.permissions}
    new = {p.new.source: version_of(p.new) for p in pairs if p.new and p.new.permissions}
    policies = [each.permissions.policy for each in (*old.values(), *new.values())]
    try:
        # Old and new side by side, so that each holding is of one member and file at both times.
        holdings = Holdings(policies).combinations()
    except BudgetSpentError as limit:
        last = [policy for policy in policies if policy.documents][-1]
        comparison.diagnostics.append(too_many_cases(last, limit))
        return
    asked = {each.source.path for each in comparison.policies}
    known = {_identity(g.cause) for c in comparison.policies for g in c.difference.gained.groups}
    for holding in holdings:
        then, now = _held(holding, old), _held(holding, new)
        if not _may_gain(then, now) or asked.isdisjoint({*then, *now}):
            continue
        try:
            compared = _compare_held(holding, then, now, known)
        except InputError as fault:
            comparison.diagnostics.extend(fault.diagnostics)
            continue
        if compared:
            comparison.combinations.append(compared)
            known.update(_identity(group.cause) for group in compared.difference.gained.groups)


def _held(holding: Holding, versions: Mapping[Source, Version]) -> _Roles:
    sources = [policy.source for policy in holding.policies]
    return {source.path: versions[source] for source in sources if source in versions}


def _may_gain(then: _Roles, now: _Roles) -> bool:
    """Whether there may be more than the roles' own gains and their new members and files."""
    if not (then and now) or len({*then, *now}) == 1:
        return False
    if then.keys() != now.keys() or len(_schemas(then)) != len(_schemas(now)):
        return True
    if all(is_unchanged(then[path], now[path]) for path in now):
        return False
    if any(_text(then[path]) != _text(now[path]) for path in now):
        return True
    # Only the schema has changed. A further step is then a gain of the role that allows it, unless
    # it lies under another role's root, or a test that held it back now has another outcome.
    held = [version.permissions for version in now.values()]
    roots = {frozenset(word.text for word in each.policy.roots) for each in held}
    return len(roots) > 1 or any(each.places.scopes.automaton.has_tests for each in held)


def _text(version: Version) -> str:
    return version.permissions.policy.source.text


def _compare_held(
    holding: Holding, then: _Roles, now: _Roles, known: set[object]
) -> Compared | None:
    """Raises `InputError`."""
    after = _combined(now)
    if after is None:
        return None
    before = _combined(then)
    history: History = "kept" if before else "mended"
    found = difference(before or granting_nothing(after), after, with_losses=False)

    def is_news(group: Group) -> bool:
        # That the member has come to hold a role is reported with that role.
        is_by_new_role = group.cause.span.source.path in now.keys() - then.keys()
        return not is_by_new_role and _identity(group.cause) not in known

    gained = found.gained.only(list(filter(is_news, found.gained.groups)))
    if not gained.groups:
        return None
    roles = tuple(version.permissions.policy for version in now.values())
    return Compared(
        roles[0].source,
        history,
        found._replace(gained=gained, lost=NO_GAINS),
        frozenset().union(*map(sources_of, then.values())),
        holding=holding._replace(policies=roles),
    )


def _combined(roles: _Roles) -> Version | None:
    """None if they cannot be held together. `enforce` then permits nothing."""
    versions = list(roles.values())
    if len(versions) == 1:
        return versions[0]
    grammar = versions[0].grammar
    if len(_schemas(roles)) > 1:
        return None
    try:
        return Version(combine([each.permissions.policy for each in versions], grammar), grammar)
    except InputError:
        return None


def _schemas(roles: _Roles) -> set[tuple[str, ...]]:
    """The files of each."""
    grammars = {version.grammar for version in roles.values()}
    if len(grammars) == 1:
        return {()}
    return {tuple(source.real_name for source in each.schema.sources) for each in grammars}


def _identity(cause: Cause) -> object:
    """A cause about a name may be shown at any of the declarations of which it holds."""
    if cause.name:
        return cause.kind, cause.name
    return cause.kind, cause.span.location
