"""Repairs a policy by withdrawing grants, and checks the patch."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import TYPE_CHECKING

from xaclint.analysis.consistency import Analysis
from xaclint.operations.names import TOP
from xaclint.operations.sets import (
    NO_OPERATIONS,
    Operations,
    by_name,
    subtract,
    unite,
)
from xaclint.patch.model import Patch
from xaclint.patch.recheck import Intended, recheck
from xaclint.patch.repair import Repair
from xaclint.patch.revision import Revision
from xaclint.policy.model import Rule
from xaclint.policy.permissions import Permissions
from xaclint.repair.options import Options
from xaclint.repair.tolerance import Tolerance

if TYPE_CHECKING:
    from xaclint.patch.drafts import Draft, Drafter
    from xaclint.repair.strategies import Withdrawer

_MOST_GRANTS_IN_A_HURRY = 50_000


class Leaking:
    """A policy from which grants may have to be withdrawn."""

    def __init__(
        self, permissions: Permissions, analysis: Analysis, accepted: Tolerance, options: Options
    ):
        self.permissions = permissions
        self.analysis = analysis
        self.accepted = accepted
        self.options = options

    @cached_property
    def _withdrawer(self) -> "Withdrawer":
        from xaclint.repair.strategies import Withdrawer

        return Withdrawer(self.permissions, self.analysis, self.accepted, self.options)

    def lower_bound(self, enough: int) -> int:
        """How many grants a withdrawal must take. Counting stops once it reaches `enough`."""
        if enough <= 1 or not self.accepted.exact:
            return 1
        return max(1, self._withdrawer.lower_bound(enough))

    def withdraw(
        self, apply: Callable[[Revision], Patch] | None = None, dead: Collection[Rule] = ()
    ) -> Repair:
        """`apply` and `dead` are as for `rewrite`."""
        from xaclint.patch.drafts import Drafter

        permissions = self.permissions
        is_too_large = self.options.hurried and self._withdrawer.size > _MOST_GRANTS_IN_A_HURRY
        drafter = Drafter(permissions, self._withdrawer, apply, dead)
        draft = drafter.by("seal") if is_too_large else self._draft(drafter)
        self.options.progress("checking the patch")
        withdrawn = unite([draft.withdrawal.operations, _only_granted_by(permissions, dead)])
        denied = permissions.denied
        if permissions.total:
            denied = unite([denied, withdrawn])
        intended = Intended(subtract(permissions.allowed, withdrawn), denied)
        after, analysis = recheck(permissions, draft.patch, intended, self.accepted)
        lower_bound = draft.withdrawal.lower_bound
        if not self.accepted.exact:
            lower_bound = min(lower_bound, 1)
        lost = by_name(draft.withdrawal.operations)
        cut_short = self._withdrawer.was_hurried or (
            is_too_large and self.options.strategy != "seal"
        )
        return Repair(
            draft.strategy, draft.patch, after, analysis, lost, lower_bound, cut_short=cut_short
        )

    def _draft(self, drafter: "Drafter") -> "Draft":
        strategy = self.options.strategy
        if strategy in ("auto", "guard", "withdraw", "grant"):
            return drafter.auto()
        return drafter.by(strategy)


def _only_granted_by(permissions: Permissions, rules: Collection[Rule]) -> Operations:
    if not rules:
        return NO_OPERATIONS
    others = [each.operations for each in permissions.allow_rules if each.rule not in rules]
    granted = subtract(permissions.allowed, unite(others))
    if permissions.default == "allow":
        # The default grants all but the steps in `/`.
        return {place: mask for place, mask in granted.items() if place.name == TOP}
    return granted
