"""A policy's text with some operations withdrawn or granted."""

from collections.abc import Callable, Sequence

from xaclint.operations.sets import Operations, equal_sets, intersect, subtract, unite
from xaclint.operations.space import Space
from xaclint.patch.editor import apply_revision
from xaclint.patch.estimate import fewest_lines
from xaclint.patch.model import Patch
from xaclint.patch.prune import prune
from xaclint.patch.render import Value
from xaclint.patch.revision import Children, Revision
from xaclint.patch.rules import compress
from xaclint.policy.matching import match, spelled_out
from xaclint.policy.permissions import Matched, Permissions

_NOTHING: Operations = {}
_Writer = Callable[[Operations, Operations], list[dict[str, Value]]]


class _TooLongError(Exception):
    pass


def rewrite(
    permissions: Permissions,
    *,
    withdraw: Operations = _NOTHING,
    grant: Operations = _NOTHING,
    reason: str,
    most_lines: int | None = None,
) -> Patch | None:
    """The patch that changes just these operations. `reason` goes on each new deny rule.

    None when the patch would add and remove more than `most_lines` lines.
    """
    space = permissions.space

    def write(wanted: Operations, spare: Operations) -> list[dict[str, Value]]:
        if most_lines is not None and fewest_lines(space, wanted, spare) > most_lines:
            raise _TooLongError
        return [rule.value() for rule in compress(space, wanted, spare)] if wanted else []

    withdraw, grant = intersect(withdraw, permissions.allowed), subtract(grant, permissions.allowed)
    try:
        revision = _plan(permissions, withdraw, grant, " ".join(reason.split()), write)
    except _TooLongError:
        return None
    patch = apply_revision(permissions.policy, revision)
    return None if most_lines is not None and patch.changed_lines > most_lines else patch


def _plan(
    permissions: Permissions, withdraw: Operations, grant: Operations, reason: str, write: _Writer
) -> Revision:
    space, open_by_default = permissions.space, permissions.default == "allow"
    allowed = unite([subtract(permissions.allowed, withdraw), grant])
    allow = _Side(space, permissions.allow_rules, write)
    deny = _Side(space, permissions.deny_rules, write)
    deny.revise(grant, welcome=withdraw if open_by_default else {})
    allow.revise(
        withdraw,
        welcome={} if open_by_default else grant,
        idle=subtract(permissions.denied_by_rule, grant),
        outvoted=open_by_default,
    )
    if open_by_default:
        denied = deny.operations()
        spare = subtract(denied, allow.operations())
        rules = write(subtract(withdraw, denied), spare)
        deny.appended = [{**rule, "reason": reason} if reason else rule for rule in rules]
    elif grant:
        allow.appended = write(subtract(grant, allow.operations()), allowed)
    return Revision({**allow.change("allow"), **deny.change("deny")})


class _Side:
    """The rules under `allow` or `deny`, as they are being changed."""

    def __init__(self, space: Space, rules: Sequence[Matched], write: _Writer):
        self.space, self.rules, self.write = space, rules, write
        self.matches = {at: operations for at, (_, operations) in enumerate(rules)}
        self.changes: Children = {}
        self.appended: Sequence[Value] = ()
        self.kept_names = [
            name
            for rule, _ in rules
            for name in (*rule.names, *rule.parents, *rule.replacements)
            if rule.keep and name.span.start < rule.span.start
        ]
        """What `keep` rules take from anchors. Dropping one would mean rewriting their aliases."""

    def operations(self) -> Operations:
        return unite(self.matches.values())

    def revise(
        self,
        lose: Operations,
        welcome: Operations,
        idle: Operations = _NOTHING,
        outvoted: bool = False,
    ) -> None:
        """Takes `lose` out of the rules, and lifts the exceptions that hold back only `welcome`.

        Matching an `idle` operation is of no use. If `outvoted`, a deny rule will override `lose`.
        """
        for at, (rule, operations) in enumerate(self.rules):
            concerned = intersect(operations, lose) or (rule.exceptions and operations and welcome)
            if concerned and not rule.keep:
                # To spell out what the deny rule spells out would be an error.
                excused = outvoted and not spelled_out(rule)
                self._revise_rule(at, subtract(operations, idle), lose, welcome, excused)
        self._drop_duplicates()

    def _revise_rule(
        self, at: int, before: Operations, lose: Operations, welcome: Operations, excused: bool
    ) -> None:
        space, after = self.space, subtract(before, lose)
        if before and not after:
            self._remove(at)
            return
        rule = self.rules[at].rule
        pinned = {
            name for name in self.kept_names if rule.span.start <= name.span.start < rule.span.end
        }
        pruned = prune(space, rule, before, after, welcome, pinned)
        matched = match(space, pruned.rule)
        excess = {} if excused else intersect(matched, lose)
        self.matches[at] = subtract(matched, excess)
        exceptions = self.write(excess, subtract(space.valid, self.matches[at])) if excess else []
        if not (revision := pruned.revision(exceptions)).is_empty:
            self.changes[at] = revision

    def _drop_duplicates(self) -> None:
        """Removes each changed rule that now says just what another one says."""
        for group in equal_sets(self.matches) if self.changes else ():
            for at in sorted(group, key=lambda at: at in self.changes)[1:]:
                if at in self.changes:
                    self._remove(at)

    def _remove(self, at: int) -> None:
        self.changes[at] = None
        del self.matches[at]

    def change(self, key: str) -> Children:
        if not (self.changes or self.appended):
            return {}
        return {
            key: Revision(self.changes, self.appended) if self.matches or self.appended else None
        }
