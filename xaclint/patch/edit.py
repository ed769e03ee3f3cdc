"""The patch that withdraws some operations from a policy, or grants some."""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from xaclint.operations.names import TOP
from xaclint.operations.sets import (
    NO_OPERATIONS,
    Operations,
    by_name,
    equal_sets,
    intersect,
    subtract,
    unite,
)
from xaclint.patch.editor import apply_revision
from xaclint.patch.length import fewest_lines
from xaclint.patch.model import Patch
from xaclint.patch.prune import prune
from xaclint.patch.render import Value
from xaclint.patch.revision import Children, Revision
from xaclint.patch.scoped import scopes_of, write_scope
from xaclint.policy.matching import match, match_names, spelled_out
from xaclint.policy.model import Rule, Word
from xaclint.policy.permissions import Matched, Permissions
from xaclint.policy.places import Places


class TooLongError(Exception):
    """A patch would be longer than was asked."""


def rewrite(
    permissions: Permissions,
    *,
    withdraw: Operations = NO_OPERATIONS,
    grant: Operations = NO_OPERATIONS,
    reason: str,
    most_lines: int | None = None,
    apply: Callable[[Revision], Patch] | None = None,
    dead: Container[Rule] = (),
) -> Patch:
    """The patch that changes just these operations. `reason` goes on each new deny rule.

    Raises `TooLongError` when the patch would add and remove more than `most_lines` lines.
    `apply` takes the place of applying the changes to this policy's own text. The `dead` allow
    rules are removed, along with the grants that only they give.
    """
    writer = _RuleWriter(permissions.places, most_lines)
    withdraw = intersect(withdraw, permissions.allowed)
    grant = subtract(grant, permissions.allowed)
    revision = _plan(permissions, withdraw, grant, " ".join(reason.split()), writer, dead)
    patch = apply(revision) if apply else apply_revision(permissions.policy, revision)
    if most_lines is not None and patch.changed_lines > most_lines:
        raise TooLongError
    return patch


class _RuleWriter(NamedTuple):
    places: Places
    most_lines: int | None

    def write(self, wanted: Operations, spare: Operations) -> list[dict[str, Value]]:
        """New rules, as YAML data, for all of `wanted` and perhaps some of `spare`."""
        if not wanted:
            return []
        scopes = scopes_of(self.places, wanted, spare)
        if self.most_lines is not None:
            lines = (fewest_lines(self.places.base, each.wanted, each.spare) for each in scopes)
            if sum(lines) > self.most_lines:
                raise TooLongError
        return [rule.value() for each in scopes for rule in write_scope(self.places, each).rules]


def _plan(
    permissions: Permissions,
    withdraw: Operations,
    grant: Operations,
    reason: str,
    writer: _RuleWriter,
    dead: Container[Rule],
) -> Revision:
    allow = _Side(permissions.allow_rules, writer)
    allow.remove_rules(dead)
    deny = _Side(permissions.deny_rules, writer)
    still_denied = subtract(permissions.denied_by_rule, grant)
    if permissions.default == "allow":
        # Only a deny rule can withdraw what the default grants.
        deny.revise(lose=grant, welcome=withdraw)
        allow.revise(lose=withdraw, idle=still_denied, outvoted=True)
        denied = deny.operations()
        rules = writer.write(subtract(withdraw, denied), subtract(denied, allow.operations()))
        if reason:
            rules = [{**rule, "reason": reason} for rule in rules]
        deny.appended = rules
        # The default grants no step in `/`.
        in_top = {place: mask for place, mask in grant.items() if place.name == TOP}
        if in_top:
            allow.appended = writer.write(subtract(in_top, allow.operations()), in_top)
    else:
        deny.revise(lose=grant)
        allow.revise(lose=withdraw, welcome=grant, idle=still_denied)
        if grant:
            allowed = unite([subtract(permissions.allowed, withdraw), grant])
            allow.appended = writer.write(subtract(grant, allow.operations()), allowed)
    return Revision({**allow.change("allow"), **deny.change("deny")})


class _Wish(NamedTuple):
    """How the rules of one side are to change. `_Side.revise` describes the fields."""

    lose: Operations
    welcome: Operations
    idle: Operations

    def concerns(self, rule: Rule, operations: Operations) -> bool:
        may_gain = rule.exceptions and operations and self.welcome
        return bool(may_gain or intersect(operations, self.lose))

    def by_name(self) -> "_Wish":
        return _Wish(*map(by_name, self))


class _Side:
    """The rules under `allow` or `deny`, as they are being changed."""

    def __init__(self, rules: Sequence[Matched], writer: _RuleWriter):
        self.appended: Sequence[Value] = ()
        self._rules = rules
        self._writer = writer
        self._places = writer.places
        self._matches = {at: matched.operations for at, matched in enumerate(rules)}
        """What each remaining rule now matches, by its index."""
        self._changes: Children = {}
        self._anchored_for_keep = [name for each in rules for name in _aliased_by_keep(each.rule)]

    def operations(self) -> Operations:
        return unite(self._matches.values())

    def remove_rules(self, rules: Container[Rule]) -> None:
        for at, matched in enumerate(self._rules):
            if matched.rule in rules:
                self._remove(at)

    def revise(
        self,
        *,
        lose: Operations,
        welcome: Operations = NO_OPERATIONS,
        idle: Operations = NO_OPERATIONS,
        outvoted: bool = False,
    ) -> None:
        """Takes `lose` out of the rules, and lifts the exceptions that hold back only `welcome`.

        Matching an `idle` operation is of no use. If `outvoted`, a deny rule will override `lose`.
        """
        wish = _Wish(lose, welcome, idle)
        for at, (rule, operations) in enumerate(self._rules):
            if rule.keep or at not in self._matches:
                continue
            # To spell out what the deny rule spells out would be an error.
            may_overlap = outvoted and not spelled_out(rule)
            if self._places.hides(rule):
                self._revise_hidden(at, wish, may_overlap=may_overlap)
            elif wish.concerns(rule, operations):
                self._revise_rule(at, operations, wish, self._writer, may_overlap=may_overlap)
        self._drop_duplicates()

    def _revise_hidden(self, at: int, wish: _Wish, *, may_overlap: bool) -> None:
        """Revises a rule that may come to decide where a blanket rule has hidden it so far."""
        rule, visible = self._rules[at]
        if not wish.by_name().concerns(rule, match_names(self._places.base, rule)):
            return
        places = self._places.revealing(rule)
        revealed = _Wish(*(places.spread(each, self._places) for each in wish))
        operations = match(places, rule)
        if not revealed.concerns(rule, operations):
            return
        writer = self._writer._replace(places=places)
        self._revise_rule(at, operations, revealed, writer, may_overlap=may_overlap)
        if at in self._matches:
            self._matches[at] = subtract(visible, unite([wish.lose, wish.idle]))

    def _revise_rule(
        self,
        at: int,
        operations: Operations,
        wish: _Wish,
        writer: _RuleWriter,
        *,
        may_overlap: bool,
    ) -> None:
        places, rule = writer.places, self._rules[at].rule
        before = subtract(operations, wish.idle)
        after = subtract(before, wish.lose)
        if before and not after:
            self._remove(at)
            return
        span = rule.span
        pinned = {
            name for name in self._anchored_for_keep if span.start <= name.span.start < span.end
        }
        pruned = prune(places, rule, before, after, wish.welcome, pinned)
        self._matches[at] = match(places, pruned.rule)
        excess = intersect(self._matches[at], wish.lose)
        exceptions: Sequence[Value] = ()
        if excess and not may_overlap:
            self._matches[at] = subtract(self._matches[at], excess)
            needed = subtract(self._matches[at], wish.idle)
            exceptions = writer.write(excess, subtract(places.graph.valid, needed))
        revision = pruned.revision(exceptions)
        if not revision.is_empty:
            self._changes[at] = revision

    def _drop_duplicates(self) -> None:
        """Removes each changed rule that now says just what another one says."""
        if not self._changes:
            return
        known = {at: each for at, each in self._matches.items() if not self._is_hidden(at)}
        for group in equal_sets(known):
            # One of them must stay, and an unchanged one is the best to.
            _, *others = sorted(group, key=lambda at: at in self._changes)
            for at in others:
                if at in self._changes:
                    self._remove(at)

    def _is_hidden(self, at: int) -> bool:
        return self._places.hides(self._rules[at].rule)

    def _remove(self, at: int) -> None:
        self._changes[at] = None
        del self._matches[at]

    def change(self, key: str) -> Children:
        """The change to the policy's key for this side."""
        if not (self._changes or self.appended):
            return {}
        if not (self._matches or self.appended):
            return {key: None}
        return {key: Revision(self._changes, self.appended)}


def _aliased_by_keep(rule: Rule) -> list[Word]:
    """What a `keep` rule takes from anchors. Dropping one would mean rewriting the rule's alias."""
    if not rule.keep:
        return []
    names = (*rule.names, *rule.parents, *rule.replacements, *rule.under)
    return [name for name in names if name.span.start < rule.span.start]
